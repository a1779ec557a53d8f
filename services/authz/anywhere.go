package authz

import "authcenter/models"

// HoldsAnywhere reports whether the subject has a role, inherited or for one category too.
// It is for duties that come with a role, never for what a role allows.
func (s *Subject) HoldsAnywhere(roleName string) bool {
	for _, role := range s.granted {
		for _, held := range role.lineage {
			if models.Fold(held.Name) == models.Fold(roleName) {
				return true
			}
		}
	}
	return false
}
