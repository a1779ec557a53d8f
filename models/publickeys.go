package models

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
)

const (
	maxPublicKeys     = 5
	maxPublicKeysText = 16 << 10
	minRSABits        = 2048
	// maxRSABits bounds the work that a stranger's assertion can cause.
	maxRSABits = 4096
)

// ParsePublicKeys reads a JSON Web Key Set, or public keys and certificates in PEM.
// It refuses anything private, so that no secret is ever stored or shown.
func ParsePublicKeys(text string) ([]jose.JSONWebKey, *Message) {
	var set jose.JSONWebKeySet
	var err error
	switch {
	case len(text) > maxPublicKeysText:
	case strings.HasPrefix(strings.TrimSpace(text), "{"):
		err = json.Unmarshal([]byte(text), &set)
	default:
		set.Keys = keysOfPEM(text)
	}
	if err != nil || len(set.Keys) == 0 || len(set.Keys) > maxPublicKeys || slices.ContainsFunc(set.Keys, unusableKey) {
		return nil, Say("must be 1 to 5 public keys, as a JSON Web Key Set or in PEM, with no private key: RSA of 2048 to 4096 bits, EC or Ed25519")
	}
	return set.Keys, nil
}

// keysOfPEM gives an empty key for each block that is not a public one.
func keysOfPEM(text string) (keys []jose.JSONWebKey) {
	for block, rest := pem.Decode([]byte(text)); block != nil; block, rest = pem.Decode(rest) {
		var key jose.JSONWebKey
		if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
			key.Key = certificate.PublicKey
		} else if public, err := x509.ParsePKIXPublicKey(block.Bytes); err == nil {
			key.Key = public
		}
		keys = append(keys, key)
	}
	// The decoder passes over a damaged block, which may be a private key.
	if len(keys) != strings.Count(text, "-----BEGIN") {
		return nil
	}
	return keys
}

func unusableKey(key jose.JSONWebKey) bool {
	switch public := key.Key.(type) {
	case *rsa.PublicKey:
		return public.N.BitLen() < minRSABits || public.N.BitLen() > maxRSABits
	case *ecdsa.PublicKey, ed25519.PublicKey:
		return false
	}
	return true
}
