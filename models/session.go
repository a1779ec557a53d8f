package models

import (
	"slices"
	"strings"
	"time"
)

// Session is one sign-in. It holds nothing that can be replayed: a refresh
// token is a signed statement of the session's id and Gen.
type Session struct {
	Meta `bson:",inline"`
	// SessionID equals ID.
	SessionID string `json:"session_id"`
	UserID    ID     `json:"user_id"`
	// ClientID names the application that the session was delegated to, if any.
	ClientID string `json:"client_id,omitempty"`
	// ClientEpoch is that application's Epoch when the session began.
	ClientEpoch string `json:"client_epoch,omitempty"`
	// Scope is what the application was granted over OpenID Connect, separated by spaces.
	Scope string `json:"scope,omitempty"`
	// Brief is set if the application got no refresh token.
	Brief bool `json:"brief,omitempty"`
	// LogoutOwed is from format 1. A migration step makes an OwedLogout of it.
	LogoutOwed bool `json:"logout_owed,omitempty"`
	// ParentSessionID is the browser sign-in whose end ends this session.
	ParentSessionID ID `json:"parent_session_id,omitempty"`
	// Epoch is the user's SessionEpoch when they proved who they are.
	Epoch int64 `json:"epoch"`
	// TenantEpoch is the tenant's SessionEpoch at that time.
	TenantEpoch int64     `json:"tenant_epoch,omitempty"`
	Gen         int64     `json:"gen"`
	RotatedAt   time.Time `json:"rotated_at"`
	// UndeliveredGen equals Gen from a refresh's rotation until its tokens are handed out, at DeliveredAt.
	UndeliveredGen int64      `json:"undelivered_gen,omitempty"`
	DeliveredAt    *time.Time `json:"delivered_at,omitempty"`
	AuthTime       time.Time  `json:"auth_time"`
	AMR            []string   `json:"amr"`
	DeviceInfo     DeviceInfo `json:"device_info"`
	ExpiresAt      time.Time  `json:"expires_at"`
	LastAccessedAt time.Time  `json:"last_accessed_at"`
	IsRevoked      bool       `json:"is_revoked"`
}

// MultiFactor is among the methods of a sign-in that had a second factor (RFC 8176).
const MultiFactor = "mfa"

// HadSecondFactor reports whether the sign-in had one.
func (s *Session) HadSecondFactor() bool { return slices.Contains(s.AMR, MultiFactor) }

// The classes of sign-in, as the acr claim names them.
const (
	SingleFactorACR = "urn:authcenter:acr:single-factor"
	MultiFactorACR  = "urn:authcenter:acr:multi-factor"
)

// ACR is the class of the sign-in.
func (s *Session) ACR() string {
	if s.HadSecondFactor() {
		return MultiFactorACR
	}
	return SingleFactorACR
}

// Derive implements Deriver.
func (s *Session) Derive() { s.SessionID = string(s.ID) }

// DeviceInfo helps a person recognise a session. Nothing is decided from it.
type DeviceInfo struct {
	UserAgent  string `json:"user_agent"`
	IP         string `json:"ip"`
	DeviceType string `json:"device_type" enum:"web,mobile,api"`
}

// DeviceOf describes the client that a request came from.
func DeviceOf(origin *Origin) DeviceInfo {
	device := DeviceInfo{UserAgent: origin.UserAgent, IP: origin.IP, DeviceType: "api"}
	agent := strings.ToLower(origin.UserAgent)
	switch {
	case strings.Contains(agent, "mobile"), strings.Contains(agent, "android"), strings.Contains(agent, "iphone"):
		device.DeviceType = "mobile"
	case strings.HasPrefix(agent, "mozilla/"):
		device.DeviceType = "web"
	}
	return device
}
