package account

import (
	"context"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/session"
)

// UpdateOwn changes the caller's username and profile.
func (s *Service) UpdateOwn(ctx context.Context, caller *session.Caller, username *string, profile ProfilePatch) (*models.User, error) {
	patch := Patch{Username: username, Profile: profile}
	if err := patch.clean(s.config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	return s.guard.ChangeOwn(ctx, caller.User, audit.UserUpdate, func(user *models.User) (audit.Diff, error) {
		if err := profile.refuseOwnStanding(user.Profile); err != nil {
			return nil, err
		}
		diff, err := patch.apply(user)
		if err != nil {
			return nil, err
		}
		return diff, s.mayEditOwn(diff.Fields()...)
	})
}

// mayEditOwn refuses the fields that account.editable_fields leaves to admins.
func (s *Service) mayEditOwn(fields ...string) error {
	var checks models.Checks
	for _, field := range fields {
		// Applications show the parts of a name as they show the whole.
		part := field == "given_name" || field == "family_name"
		if s.config.Account.Editable(field) || part && s.config.Account.Editable("name") {
			continue
		}
		if part || field == "name" || field == "avatar" {
			field = "profile." + field
		}
		checks.Fail(field, "can be set only by an admin")
	}
	return checks.Err()
}
