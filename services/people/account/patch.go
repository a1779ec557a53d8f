package account

import (
	"authcenter/models"
	"authcenter/services/platform/audit"
)

// Patch holds the fields of a user that were sent. An empty name clears it.
type Patch struct {
	Username, Email, Phone            *string
	Password                          *string
	EmailVerified, MustChangePassword *bool
	Status                            *models.Status
	Profile                           ProfilePatch
}

// ProfilePatch holds the fields of a profile that were sent.
type ProfilePatch struct {
	Name       *string `json:"name,omitempty" example:"Li Lei"`
	GivenName  *string `json:"given_name,omitempty" example:"Lei"`
	FamilyName *string `json:"family_name,omitempty" example:"Li"`
	Avatar     *string `json:"avatar,omitempty" doc:"An http or https address." example:"https://example.com/li.png"`
	Department *string `json:"department,omitempty" doc:"Set by an admin: decisions rest on it." example:""`
	Position   *string `json:"position,omitempty" doc:"Set by an admin: decisions rest on it." example:""`
}

// clean normalizes the fields in place and reports every bad one.
func (p Patch) clean(region string) error {
	var checks models.Checks
	checks.Clean("username", p.Username, models.Optional(models.CleanUsername))
	checks.Clean("email", p.Email, models.Optional(models.CleanEmail))
	checks.Clean("phone", p.Phone, models.Optional(models.Phone(region)))
	checks.Clean("profile.name", p.Profile.Name, models.Text(128))
	checks.Clean("profile.given_name", p.Profile.GivenName, models.Text(128))
	checks.Clean("profile.family_name", p.Profile.FamilyName, models.Text(128))
	checks.Clean("profile.avatar", p.Profile.Avatar, models.Optional(models.CleanLink))
	checks.Clean("profile.department", p.Profile.Department, models.Text(128))
	checks.Clean("profile.position", p.Profile.Position, models.Text(128))
	return checks.Err()
}

// apply changes everything but the password, and says what it changed.
func (p Patch) apply(user *models.User) (audit.Diff, error) {
	diff := audit.Diff{}
	audit.Set(diff, "username", &user.Username, p.Username)
	if p.Email != nil && *p.Email != user.Address() {
		user.Email, user.Claim, user.EmailVerified = user.Address(), nil, false
		audit.Set(diff, "email", &user.Email, p.Email)
	}
	audit.Set(diff, "email_verified", &user.EmailVerified, p.EmailVerified)
	audit.Set(diff, "must_change_password", &user.MustChangePassword, p.MustChangePassword)
	audit.Set(diff, "phone", &user.Phone, p.Phone)
	audit.Set(diff, "status", &user.Status, p.Status)
	audit.Set(diff, "name", &user.Profile.Name, p.Profile.Name)
	audit.Set(diff, "given_name", &user.Profile.GivenName, p.Profile.GivenName)
	audit.Set(diff, "family_name", &user.Profile.FamilyName, p.Profile.FamilyName)
	audit.Set(diff, "avatar", &user.Profile.Avatar, p.Profile.Avatar)
	audit.Set(diff, "department", &user.Profile.Department, p.Profile.Department)
	audit.Set(diff, "position", &user.Profile.Position, p.Profile.Position)
	if user.Label() == "" {
		return nil, models.InvalidParams.Field("username", "a user needs at least one of username, email and phone")
	}
	if user.EmailVerified && user.Address() == "" {
		return nil, models.InvalidParams.Field("email_verified", "needs an e-mail address")
	}
	return diff, nil
}

// refuseOwnStanding keeps people from setting the fields that decisions rest on.
// Sending them back unchanged is fine.
func (p ProfilePatch) refuseOwnStanding(current models.Profile) error {
	var checks models.Checks
	if p.Department != nil && *p.Department != current.Department {
		checks.Fail("profile.department", "can be set only by an admin")
	}
	if p.Position != nil && *p.Position != current.Position {
		checks.Fail("profile.position", "can be set only by an admin")
	}
	return checks.Err()
}
