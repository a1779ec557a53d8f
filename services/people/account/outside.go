package account

import (
	"context"
	"crypto/rand"
	"strings"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/notify"
)

// Newcomer is a person whom an outside provider has identified. The fields are clean.
type Newcomer struct {
	Identity models.Identity
	// VerifiedEmail may be empty.
	VerifiedEmail, Avatar string
}

// ByVerifiedEmail finds the user who has verified an address, or gives nil.
func (s *Service) ByVerifiedEmail(ctx context.Context, tenant models.ID, address string) (*models.User, error) {
	user, err := s.holder(ctx, tenant, repository.ByEmail, address)
	if user != nil && !user.EmailVerified {
		return nil, models.Conflict.New("An account has your e-mail address but has not verified it. Sign in to that account, and link this one from there.").Because("address_unverified")
	}
	return user, err
}

// RegisterOutside creates an active account for a newcomer, where registration allows it.
func (s *Service) RegisterOutside(ctx context.Context, tenant models.ID, newcomer Newcomer) (*models.User, error) {
	if !s.config.Registration.TakesAddress(newcomer.VerifiedEmail) {
		return nil, models.PermissionDenied.New("No account is linked to this one. Sign in another way and link it, or ask an admin for an account.").Because("not_linked")
	}
	// Nicknames are not unique, and one could pose as a colleague's username.
	username := newcomer.Identity.Provider + "-" + strings.ToLower(rand.Text()[:10])
	user, err := s.draft(ctx, tenant, Patch{
		Username: &username, Email: &newcomer.VerifiedEmail, EmailVerified: new(newcomer.VerifiedEmail != ""),
		Profile: ProfilePatch{Name: &newcomer.Identity.Name, Avatar: &newcomer.Avatar},
	}, models.RoleUser, "")
	if err != nil {
		return nil, err
	}
	user.Identities, user.Locale = []models.Identity{newcomer.Identity}, notify.Language(ctx)
	return user, s.guard.Register(ctx, user)
}
