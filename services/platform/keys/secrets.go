// Package keys holds the key material: keys derived from jwt.secret, and the
// signing keys, which are sealed in the store and rotate.
package keys

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"

	"authcenter/config"
)

// Secrets are jwt.secret followed by jwt.previous_secrets.
type Secrets []config.Secret

// SecretsOf lists the secrets of the settings, the current one first.
func SecretsOf(settings config.JWT) Secrets {
	return append(Secrets{settings.Secret}, settings.PreviousSecrets...)
}

// Derive gives one 256-bit key a secret for a purpose; sign with the first and
// accept any. Keys of different purposes are independent.
func (s Secrets) Derive(purpose string) [][]byte {
	var derived [][]byte
	for _, secret := range s {
		key, err := hkdf.Key(sha256.New, []byte(secret), nil, "authcenter/"+purpose, 32)
		if err != nil {
			panic(err) // HKDF fails only for an impossible length.
		}
		derived = append(derived, key)
	}
	return derived
}

// Sealer encrypts small values at rest with AES-256-GCM.
type Sealer struct{ ciphers []cipher.AEAD }

// Sealer returns the sealer for a purpose.
func (s Secrets) Sealer(purpose string) *Sealer {
	sealer := &Sealer{}
	for _, key := range s.Derive(purpose) {
		block, err := aes.NewCipher(key)
		if err != nil {
			panic(err) // The key has a valid length.
		}
		aead, err := cipher.NewGCMWithRandomNonce(block)
		if err != nil {
			panic(err) // The block is AES.
		}
		sealer.ciphers = append(sealer.ciphers, aead)
	}
	return sealer
}

// Seal encrypts under the current secret. The result opens only for the same owner.
func (s *Sealer) Seal(plain []byte, owner string) []byte {
	return s.ciphers[0].Seal(nil, nil, plain, []byte(owner)) //nolint:gosec // the cipher draws a random nonce itself
}

// ErrWrongSecret means that no configured secret opens a sealed value.
var ErrWrongSecret = errors.New("jwt.secret is not the one that this store's keys were sealed with: " +
	"set JWT_SECRET to that secret, or add it to jwt.previous_secrets (a generated one is in data_dir/jwt_secret)")

// Open decrypts, and reports whether it took a previous secret.
func (s *Sealer) Open(sealed []byte, owner string) (plain []byte, outdated bool, err error) {
	for i, aead := range s.ciphers {
		if plain, err := aead.Open(nil, nil, sealed, []byte(owner)); err == nil {
			return plain, i > 0, nil
		}
	}
	return nil, false, ErrWrongSecret
}
