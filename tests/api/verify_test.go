package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

// A byte-order mark keeps a body off verify's shortcut, so both ways can be compared.
func TestVerifyAnswersAlikeWithAndWithoutItsShortcut(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	client, token := s.With("X-Request-Id", "same"), `"token":"`+s.Admin().Token+`"`
	for rest, status := range map[string]int{
		``: 200, `,"resource":"user","action":"read","context":{"a":[1]}`: 200, `,"resource":null,"tenant":"*"`: 200,
		`,"resource":"other","action":"READ"`: 403, `,"tenant":"acme"`: 401, `,"token":"later"`: 400,
		`,"resource":"user"`: 400, `,"Resource":"other","Action":"READ"`: 400, `,"context":[]`: 400,
		`,"resource":"user","action":"` + strings.Repeat("x", 65) + `"`: 400,
	} {
		body := "{" + token + rest + "}"
		direct, general := client.Post("/auth/verify", body).Is(status), client.Post("/auth/verify", "\ufeff"+body).Is(status)
		assert.Equal(t, general.Header.Get("Content-Type"), direct.Header.Get("Content-Type"), rest)
		if len(general.Strs("errors")) < 2 {
			assert.JSONEq(t, general.Body, direct.Body, rest)
		}
	}
}
