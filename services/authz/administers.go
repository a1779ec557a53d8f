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
