package models

import "time"

// Rule names a detection rule. The values are the keys below threats.
type Rule string

// The rules; docs/guides/threats.md states each.
const (
	BruteForce       Rule = "brute_force"
	PasswordSpraying Rule = "password_spraying"
	RefreshReuse     Rule = "refresh_reuse"
	NewDevice        Rule = "new_device"
	ImpossibleTravel Rule = "impossible_travel"
	UnusualHour      Rule = "unusual_hour"
	AdminGrant       Rule = "admin_grant"
)

// Rules lists every rule.
func Rules() []Rule {
	return []Rule{BruteForce, PasswordSpraying, RefreshReuse, NewDevice, ImpossibleTravel, UnusualHour, AdminGrant}
}

// Severity ranks an incident.
type Severity string

// From the least to the most urgent.
const (
	Low      Severity = "low"
	Medium   Severity = "medium"
	High     Severity = "high"
	Critical Severity = "critical"
)

// IncidentStatus says whether someone has dealt with an incident.
type IncidentStatus string

// An incident is Open until an admin resolves it.
const (
	Open     IncidentStatus = "open"
	Resolved IncidentStatus = "resolved"
)

// Incident is what a rule found.
type Incident struct {
	Meta     `bson:",inline"`
	Rule     Rule           `json:"rule"`
	Severity Severity       `json:"severity"`
	Status   IncidentStatus `json:"status"`
	// UserID is the account concerned, if there is one.
	UserID   ID     `json:"user_id,omitempty"`
	UserName string `json:"user_name,omitempty"`
	// EventID is the audit event that set the rule off, and IP its address.
	EventID ID                `json:"event_id"`
	IP      string            `json:"ip,omitempty"`
	Details map[string]string `json:"details,omitempty"`
	// Responses are those that were set in motion.
	Responses  []string   `json:"responses"`
	ResolvedBy string     `json:"resolved_by,omitempty"`
	ResolvedAt *time.Time `json:"resolved_at,omitempty"`
	Note       string     `json:"note,omitempty"`
	Search     string     `json:"search"`
}

// Derive implements Deriver.
func (i *Incident) Derive() { i.Search = searchText(string(i.Rule), i.UserName, i.IP) }

// SignInHabits is what is usual for the user with the same id. It lapses when they stay away.
type SignInHabits struct {
	Meta `bson:",inline"`
	// Devices are the latest distinct ones, the most recent first.
	Devices []string `json:"devices"`
	// Hours counts sign-ins by the hour of the day, in UTC.
	Hours     []int64   `json:"hours"`
	Last      *Sighting `json:"last,omitempty"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Sighting is where and when someone signed in, as far as their address tells.
type Sighting struct {
	Place     string    `json:"place"`
	Latitude  float64   `json:"latitude"`
	Longitude float64   `json:"longitude"`
	RadiusKM  float64   `json:"radius_km"`
	At        time.Time `json:"at"`
}
