package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"time"

	"github.com/go-jose/go-jose/v4"

	"authcenter/models"
)

// Key is a signing key, ready for use.
type Key struct {
	models.SigningKey
	Private crypto.Signer
}

// kidOf is the RFC 7638 thumbprint, so that a key from a file has the same id on every instance.
func kidOf(private crypto.Signer) (string, error) {
	thumbprint, err := (&jose.JSONWebKey{Key: private.Public()}).Thumbprint(crypto.SHA256)
	return base64.RawURLEncoding.EncodeToString(thumbprint), err
}

func generate(sealer *Sealer, use models.KeyUse, algorithm string, now, activatesAt time.Time) (models.SigningKey, error) {
	key := models.SigningKey{Use: use, Algorithm: algorithm, CreatedAt: now, ActivatesAt: activatesAt}
	var private crypto.Signer
	var err error
	if algorithm == "RS256" {
		private, err = rsa.GenerateKey(rand.Reader, 2048)
	} else {
		private, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	}
	if err != nil {
		return key, err
	}
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return key, err
	}
	key.KID, err = kidOf(private)
	key.Sealed = sealer.Seal(encoded, key.KID)
	return key, err
}

func unseal(sealer *Sealer, stored models.SigningKey) (*Key, error) {
	encoded, _, err := sealer.Open(stored.Sealed, stored.KID)
	if err != nil {
		return nil, err
	}
	parsed, err := x509.ParsePKCS8PrivateKey(encoded)
	if err != nil {
		return nil, fmt.Errorf("signing key %s: %w", stored.KID, err)
	}
	private, ok := parsed.(crypto.Signer)
	if !ok {
		return nil, fmt.Errorf("signing key %s cannot sign", stored.KID)
	}
	return &Key{SigningKey: stored, Private: private}, nil
}

// CheckOpens fails with ErrWrongSecret unless the secrets open every key of a set.
func (s Secrets) CheckOpens(set *models.KeySet) error {
	sealer := s.Sealer(signingPurpose)
	for _, key := range set.Keys {
		if _, err := unseal(sealer, key); err != nil {
			return err
		}
	}
	return nil
}
