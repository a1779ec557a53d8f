package idp

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClaimsMatchByTheirExactNames(t *testing.T) {
	t.Run("another case is another claim", func(t *testing.T) {
		var claims openIDClaims
		require.NoError(t, json.Unmarshal([]byte(`{"email": "li@example.com", "email_verified": false,
			"Email": "boss@example.com", "Email_Verified": true, "HD": "example.com"}`), &claims))
		assert.Equal(t, openIDClaims{Email: "li@example.com", EmailVerified: false}, claims)
	})
	t.Run("a repeated claim is refused", func(t *testing.T) {
		require.Error(t, json.Unmarshal([]byte(`{"email": "li@example.com", "email": "boss@example.com"}`), &openIDClaims{}))
	})
}
