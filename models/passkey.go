package models

import (
	"encoding/json"
	"time"
)

// Passkey is a WebAuthn credential.
type Passkey struct {
	ID   ID     `json:"id"`
	Name string `json:"name"`
	// Record is the credential record of the WebAuthn specification, as JSON.
	Record string `json:"record"`
	// Domain is the one that it was made for. If it is empty, the next use fills it in.
	Domain     string     `json:"domain,omitempty"`
	CreatedAt  time.Time  `json:"created_at"`
	LastUsedAt *time.Time `json:"last_used_at,omitempty"`
}

// WorksAt reports whether browsers would offer the passkey at a domain, which is empty while passkeys are off.
func (p Passkey) WorksAt(domain string) bool {
	return domain != "" && (p.Domain == "" || p.Domain == domain)
}

// SignsInAlone reports whether the passkey is a whole sign-in, and not only a second factor. For
// that it must have checked a PIN or biometric, and the browser must find it without a username.
func (p Passkey) SignsInAlone() bool {
	var record struct {
		Flags struct {
			UVInitialized bool `json:"userVerified"`
		} `json:"flags"`
		Extensions struct {
			// Not every browser says.
			Discoverable *bool `json:"rk"`
		} `json:"extensions"`
	}
	if json.Unmarshal([]byte(p.Record), &record) != nil {
		return false
	}
	discoverable := record.Extensions.Discoverable
	return record.Flags.UVInitialized && (discoverable == nil || *discoverable)
}
