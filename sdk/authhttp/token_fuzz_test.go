package authhttp

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
)

// Each process of the fuzzer has a key of its own, so an input is an edit of a token and not a token.
func FuzzAnEditedTokenSaysNothingNew(f *testing.F) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		f.Fatal(err)
	}
	unsigned := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{"exp": 1 << 40, "sid": "s", "user_id": "u", "tenant": "default", "roles": []string{"User"}})
	unsigned.Header["typ"], unsigned.Header["kid"] = "at+jwt", "one"
	issued, err := unsigned.SignedString(key)
	if err != nil {
		f.Fatal(err)
	}
	client := NewClient(AuthConfig{AuthServerURL: "https://authcenter.test", Tenant: "default"})
	client.keys.byID.Store(&map[string]jose.JSONWebKey{"one": {Key: key.Public(), Algorithm: "ES256"}})
	// So that an unknown key id fetches nothing.
	client.keys.fetchedAt = time.Now().AddDate(1, 0, 0)

	f.Add(uint16(0), uint16(0), "")
	f.Add(uint16(80), uint16(1), "A")
	f.Add(uint16(9999), uint16(0), "\n")
	f.Add(uint16(0), uint16(9999), "eyJhbGciOiJub25lIiwidHlwIjoiYXQrand0Iiwia2lkIjoib25lIn0.e30.")
	f.Fuzz(func(t *testing.T, at, cut uint16, insert string) {
		from := min(int(at), len(issued))
		edited := issued[:from] + insert + issued[min(from+int(cut), len(issued)):]
		checked, err := client.check(t.Context(), edited)
		if err != nil && AsError(err).Code != ErrInvalidToken {
			t.Fatalf("%q fails with %v", edited, err)
		}
		// Without a standing, only the server can accept it.
		believed := err == nil && checked.standing.Load() != nil
		if believed && !strings.HasPrefix(edited, issued[:strings.LastIndex(issued, ".")+1]) || !believed && edited == issued {
			t.Fatalf("believed: %v, for %q", believed, edited)
		}
	})
}
