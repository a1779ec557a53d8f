package models

import "time"

// KeySetID is the id of the one KeySet.
const KeySetID ID = "000000000000000000000001"

// KeySet holds every signing key in one document, so a rotation is one write.
type KeySet struct {
	Meta `bson:",inline"`
	// Keys are in order of creation.
	Keys []SigningKey `json:"keys"`
	// LongestTokenSeconds is the longest token lifetime that any application has been given. Replaced keys outlast it.
	LongestTokenSeconds int `json:"longest_token_seconds,omitempty"`
}

// KeyUse is the kind of token that a key signs.
type KeyUse string

// A key of one use never verifies a token of another.
const (
	AccessKey KeyUse = "access"
	IDKey     KeyUse = "id"
)

// SigningKey is published from its creation, signs from ActivatesAt until a
// newer key does, and verifies until RetiresAt.
type SigningKey struct {
	KID       string `json:"kid"`
	Use       KeyUse `json:"use"`
	Algorithm string `json:"algorithm"`
	// Extra keys sign for the applications that choose another algorithm than jwt.algorithm.
	Extra bool `json:"extra,omitempty"`
	// Sealed is the PKCS #8 private key, encrypted under a key derived from jwt.secret.
	Sealed      []byte     `json:"sealed"`
	CreatedAt   time.Time  `json:"created_at"`
	ActivatesAt time.Time  `json:"activates_at"`
	RetiresAt   *time.Time `json:"retires_at,omitempty"`
}

// Retired reports whether the key no longer verifies.
func (k *SigningKey) Retired(now time.Time) bool {
	return k.RetiresAt != nil && !now.Before(*k.RetiresAt)
}
