package sms

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"strings"
)

// canonical is a POST to / in the form that Aliyun and Tencent both sign.
type canonical struct {
	query string
	// headers have lower-case names.
	headers map[string]string
	body    []byte
}

func (c canonical) signedHeaders() string {
	return strings.Join(slices.Sorted(maps.Keys(c.headers)), ";")
}

func (c canonical) hash() string {
	var headers strings.Builder
	for _, name := range slices.Sorted(maps.Keys(c.headers)) {
		headers.WriteString(name + ":" + c.headers[name] + "\n")
	}
	return hexHash([]byte(strings.Join([]string{"POST", "/", c.query, headers.String(), c.signedHeaders(), hexHash(c.body)}, "\n")))
}

func hexHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func sign(key []byte, text string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(text))
	return mac.Sum(nil)
}
