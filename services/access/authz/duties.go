package authz

import (
	"slices"

	"authcenter/models"
)

// Administers reports whether the subject's grants reach users, roles or the system's settings.
// It is for watching over such people, never for what they may do.
func (s *Subject) Administers() bool {
	return slices.ContainsFunc(models.AdminRights(), func(right models.Right) bool {
		for held := range s.holding(right) {
			if held.CategoryID == "" {
				return true
			}
		}
		return false
	})
}

// HoldsAnywhere reports whether the subject has the role with a folded name, inherited or for one
// category too. It is for duties that come with a role, never for what a role allows.
func (s *Subject) HoldsAnywhere(nameKey string) bool {
	for _, role := range s.granted {
		if slices.ContainsFunc(role.lineage, func(held *ancestor) bool { return held.NameKey == nameKey }) {
			return true
		}
	}
	return false
}
