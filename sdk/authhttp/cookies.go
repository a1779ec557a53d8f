package authhttp

import (
	"bytes"
	"compress/flate"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"sync"
	"time"
)

const (
	// maxCookie leaves room, within the 4,096 bytes that browsers keep and nginx takes as a reply's headers, for the rest.
	maxCookie = 3500
	maxOpened = 16 << 10
)

// cookies seals one application's cookies with AES-256-GCM.
type cookies struct {
	ciphers []cipher.AEAD
	secure  bool
	// session is a name, and pending the beginning of several.
	session, pending string
}

func newCookies(secrets []string, application string, secure bool) (cookies, error) {
	// Applications on one host share their cookies, whatever their ports.
	digest := sha256.Sum256([]byte(application))
	name := "authcenter_" + hex.EncodeToString(digest[:4])
	if secure {
		// No sibling host can set a cookie of such a name.
		name = "__Host-" + name
	}
	c := cookies{secure: secure, session: name, pending: name + "_"}
	for _, secret := range secrets {
		key, err := hkdf.Key(sha256.New, []byte(secret), nil, "authcenter/sdk cookie "+application, 32)
		if err != nil {
			return c, err
		}
		block, err := aes.NewCipher(key)
		if err != nil {
			return c, err
		}
		aead, err := cipher.NewGCMWithRandomNonce(block)
		if err != nil {
			return c, err
		}
		c.ciphers = append(c.ciphers, aead)
	}
	return c, nil
}

// A compressor takes about a megabyte, and anyone can ask to sign in.
var packers = sync.Pool{New: func() any {
	packer, _ := flate.NewWriter(nil, flate.DefaultCompression) // The level is valid.
	return packer
}}

// seal gives a value that opens only under the same name. It compresses, so that the longest token fits one cookie.
func (c cookies) seal(name string, plain []byte) string {
	var packed bytes.Buffer
	packer := packers.Get().(*flate.Writer)
	defer packers.Put(packer)
	packer.Reset(&packed)
	_, _ = packer.Write(plain) // A buffer takes every write.
	_ = packer.Close()
	return segment.EncodeToString(c.ciphers[0].Seal(nil, nil, packed.Bytes(), []byte(name))) //nolint:gosec // the cipher draws a random nonce itself
}

// open is nil for a value that we did not seal.
func (c cookies) open(name, value string) []byte {
	if len(value) > maxCookie {
		return nil
	}
	sealed, err := segment.DecodeString(value)
	if err != nil {
		return nil
	}
	for _, aead := range c.ciphers {
		if packed, err := aead.Open(nil, nil, sealed, []byte(name)); err == nil {
			plain, _ := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(packed)), maxOpened))
			return plain
		}
	}
	return nil
}

// set makes a cookie of no lifetime last until the browser closes.
func (c cookies) set(w http.ResponseWriter, name, value string, lifetime time.Duration) {
	// A shared cache would hand the cookie to the next visitor.
	w.Header().Set("Cache-Control", "no-store")
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // Secure whenever AppURL is https
		Name: name, Value: value, Path: "/", MaxAge: int(lifetime / time.Second), HttpOnly: true, Secure: c.secure, SameSite: http.SameSiteLaxMode,
	})
}

func (c cookies) remove(w http.ResponseWriter, name string) { c.set(w, name, "", -time.Second) }
