package models

import "time"

// OwedLogout is the back-channel logout that an application is to get when one of its sessions
// stops counting. It has the session's id, and outlives the session, which vanishes when it expires.
type OwedLogout struct {
	Meta     `bson:",inline"`
	UserID   ID     `json:"user_id"`
	ClientID string `json:"client_id"`
	// ClientEpoch is the session's.
	ClientEpoch string `json:"client_epoch"`
	// Address is where the application took logouts when the session began, in case it is deleted.
	Address string `json:"address"`
	// DueAt is the earliest that time alone can end the session.
	DueAt time.Time `json:"due_at"`
	// Claimed is set once an instance has begun to queue the logout. It has until DueAt.
	Claimed bool `json:"claimed,omitempty"`
}

// LogoutOwedFor is the OwedLogout of a stored session.
func LogoutOwedFor(session *Session, address string, dueAt time.Time) *OwedLogout {
	return &OwedLogout{
		Meta: Meta{ID: session.ID, TenantID: session.TenantID}, UserID: session.UserID,
		ClientID: session.ClientID, ClientEpoch: session.ClientEpoch, Address: address, DueAt: dueAt,
	}
}
