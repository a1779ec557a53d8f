package config

import (
	"crypto"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// PrivateKey reads the key at PrivateKeyPath, which must suit Algorithm.
func (j *JWT) PrivateKey() (crypto.Signer, error) {
	pem, err := readText(j.PrivateKeyPath)
	if err != nil {
		return nil, err
	}
	if key, err := jwt.ParseECPrivateKeyFromPEM([]byte(withoutParameters(pem))); err == nil && key.Curve == elliptic.P256() {
		if j.Algorithm != "ES256" {
			return nil, errors.New("holds an EC key: set jwt.algorithm to ES256")
		}
		return key, nil
	}
	if key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(pem)); err == nil && key.N.BitLen() >= 2048 {
		if j.Algorithm != "RS256" {
			return nil, errors.New("holds an RSA key: set jwt.algorithm to RS256")
		}
		return key, nil
	}
	return nil, errors.New("must be an unencrypted PEM private key: EC P-256, or RSA of 2048 bits or more")
}

// withoutParameters drops the block that `openssl ecparam -genkey` writes before the key.
func withoutParameters(pem string) string {
	if _, key, found := strings.Cut(pem, "-----END EC PARAMETERS-----\n"); found {
		return key
	}
	return pem
}

// ReadSecret reads a file that holds one secret, without the space and line ends around it.
func ReadSecret(path string) (Secret, error) {
	text, err := readText(path)
	if text = strings.TrimSpace(text); err == nil && text == "" {
		err = fmt.Errorf("%s is empty", path)
	}
	return Secret(text), err
}

// GeneratedSecretPath is where development keeps the jwt.secret that it made.
func (c *Config) GeneratedSecretPath() string { return filepath.Join(c.DataDir, "jwt_secret") }

// MakeDataDir creates data_dir, open to its owner alone.
func (c *Config) MakeDataDir() error {
	if err := os.MkdirAll(c.DataDir, 0o700); err != nil {
		return fmt.Errorf("data_dir: %w", err)
	}
	return nil
}

// EnsureSecret fills in jwt.secret, if it is not set, from a file in data_dir
// that the first start generates. Production never gets here without a secret.
func (c *Config) EnsureSecret() error {
	if c.JWT.Secret != "" {
		return nil
	}
	if err := c.MakeDataDir(); err != nil {
		return err
	}
	path := c.GeneratedSecretPath()
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		if err := createOnce(path, rand.Text()+rand.Text()+"\n"); err != nil {
			return fmt.Errorf("saving the development secret: %w", err)
		}
	}
	secret, err := ReadSecret(path)
	if err != nil {
		return fmt.Errorf("reading the development secret: %w", err)
	}
	c.JWT.Secret = secret
	return nil
}

// createOnce makes a file appear whole, and leaves one that a rival made first.
func createOnce(path, content string) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	_, err = draft.WriteString(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	err = os.Link(draft.Name(), path)
	if err == nil || errors.Is(err, os.ErrExist) {
		return nil
	}
	// Some file systems have no hard links.
	return os.Rename(draft.Name(), path)
}
