package models

import "time"

// DefaultTenant is the name of the tenant that a fresh install has.
const DefaultTenant = "default"

// Beside Active, and Pending while it is set up, a tenant can be in these states.
// Expired is never stored: it follows from ExpiresAt.
const (
	Suspended Status = "suspended"
	Expired   Status = "expired"
	Deleting  Status = "deleting"
)

// Tenant is a separate population of users and roles. Its TenantID is its own ID.
type Tenant struct {
	Meta `bson:",inline"`
	// Name is stored in folded form.
	Name        string     `json:"name"`
	DisplayName string     `json:"display_name"`
	Status      Status     `json:"status"`
	Plan        Plan       `json:"plan"`
	ExpiresAt   *time.Time `json:"expires_at,omitempty"`
	// Limits replace those of the plan.
	Limits map[Quota]int64 `json:"limits,omitempty"`
	// Raising SessionEpoch ends every session in the tenant that was begun before.
	SessionEpoch int64 `json:"session_epoch,omitempty"`
}

// NewDefaultTenant is the tenant "default", without an id.
func NewDefaultTenant() *Tenant {
	return &Tenant{Name: DefaultTenant, Status: Active, Plan: Enterprise}
}

// TenantName is the stored name that a request's tenant field stands for.
func TenantName(requested string) string {
	if requested == "" {
		return DefaultTenant
	}
	return Fold(requested)
}

// At is the tenant with the status that it has at a given time.
func (t *Tenant) At(now time.Time) *Tenant {
	if t.Status != Active || lasts(t.ExpiresAt, now) {
		return t
	}
	expired := *t
	expired.Status = Expired
	return &expired
}

// Plan is a named set of limits.
type Plan string

// Enterprise has no limits.
const (
	Free       Plan = "free"
	Basic      Plan = "basic"
	Pro        Plan = "pro"
	Enterprise Plan = "enterprise"
)

// Quota is something that a plan limits.
type Quota string

// Days and months are those of UTC.
const (
	QuotaUsers             Quota = "users"
	QuotaDocuments         Quota = "documents"
	QuotaAssistantMessages Quota = "assistant_messages_per_day"
	QuotaModelTokens       Quota = "model_tokens_per_month" //nolint:gosec // a name, not a credential
)

// Quotas lists every quota.
func Quotas() []Quota {
	return []Quota{QuotaUsers, QuotaDocuments, QuotaAssistantMessages, QuotaModelTokens}
}

// Unlimited is the limit that is none.
const Unlimited int64 = -1

var planLimits = map[Plan]map[Quota]int64{
	Free:  {QuotaUsers: 5, QuotaDocuments: 100, QuotaAssistantMessages: 50, QuotaModelTokens: 100_000},
	Basic: {QuotaUsers: 20, QuotaDocuments: 1_000, QuotaAssistantMessages: 500, QuotaModelTokens: 1_000_000},
	Pro:   {QuotaUsers: 100, QuotaDocuments: 10_000, QuotaAssistantMessages: 5_000, QuotaModelTokens: 10_000_000},
}

// Limit is the tenant's own limit, or else its plan's.
func (t *Tenant) Limit(quota Quota) int64 {
	if limit, set := t.Limits[quota]; set {
		return limit
	}
	if limit, set := planLimits[t.Plan][quota]; set {
		return limit
	}
	return Unlimited
}
