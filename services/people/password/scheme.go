package password

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"hash"

	"golang.org/x/text/unicode/norm"

	"authcenter/config"
)

// A scheme is bcrypt over the base64 digest of the NFKC form, so that every byte
// of a long password counts, however its accents were typed.
type scheme struct {
	prefix string
	digest func() hash.Hash
}

var plainScheme = scheme{"bcrypt-sha256$", sha256.New}

const pepperedPrefix = "bcrypt-hmac-sha256$"

// peppered keys the digest, so that a copy of the store is not enough to guess
// passwords. The prefix says which pepper a hash needs.
func peppered(pepper config.Secret) scheme {
	digest := func() hash.Hash { return hmac.New(sha256.New, []byte(pepper)) }
	name := digest()
	name.Write([]byte("pepper id"))
	return scheme{fmt.Sprintf("%s%x$", pepperedPrefix, name.Sum(nil)[:4]), digest}
}

func schemesFor(rules config.Password) []scheme {
	schemes := []scheme{plainScheme}
	if rules.Pepper != "" {
		schemes = []scheme{peppered(rules.Pepper), plainScheme}
	}
	for _, pepper := range rules.PreviousPeppers {
		schemes = append(schemes, peppered(pepper))
	}
	return schemes
}

func (s scheme) prehash(password string) []byte {
	digest := s.digest()
	digest.Write([]byte(norm.NFKC.String(password)))
	return base64.StdEncoding.AppendEncode(nil, digest.Sum(nil))
}
