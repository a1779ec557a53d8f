package models

// DefaultTenant is the name of the tenant that a fresh install has.
const DefaultTenant = "default"

// Tenant is a separate population of users and roles. Its TenantID is its own ID.
type Tenant struct {
	Meta `bson:",inline"`
	// Name is stored in folded form.
	Name   string `json:"name"`
	Status Status `json:"status"`
}

// TenantName is the stored name that a request's tenant field stands for.
func TenantName(requested string) string {
	if requested == "" {
		return DefaultTenant
	}
	return Fold(requested)
}
