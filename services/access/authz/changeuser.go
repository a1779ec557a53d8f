package authz

import (
	"context"
	"slices"

	"authcenter/internal/condition"
	"authcenter/models"
	"authcenter/repository"
)

// UserChange is a manager's change to a user.
type UserChange struct {
	Before, After *models.User
	// Opens counts the change as a way into the account, whatever differs.
	Opens bool
}

func (UserChange) needs() models.Right { return models.ManageUsers }

func (c UserChange) approve(ctx context.Context, a *Authority) error {
	if c.Before != nil && !a.unbounded && !a.caller.IsAdmin() {
		if target := a.caller.As(c.Before); target.IsAdmin() || target.Level() > a.caller.Level() {
			return &shortfall{reason: "user_above", text: "the user is above your own level"}
		}
	}
	if c.After != nil {
		if err := c.weigh(ctx, a); err != nil {
			return err
		}
	}
	if c.Before == nil {
		return nil
	}
	if c.After != nil {
		if err := a.keepUsername(c.Before, c.After); err != nil {
			return err
		}
	}
	return a.keepAnAdmin(ctx, c.Before, c.After)
}

func (c UserChange) weigh(ctx context.Context, a *Authority) error {
	if c.Before == nil {
		for _, grant := range c.After.Roles {
			if _, err := a.Role(grant.RoleID); err != nil {
				return err
			}
		}
	}
	if a.unbounded || c.Before == c.After && !c.Opens {
		return nil
	}
	after := a.caller.As(c.After)
	if c.Before == nil || c.Before.Status != models.Active && c.After.Status == models.Active {
		err := a.weigh(ctx, gain{before: a.newcomer(c.After), after: after})
		if c.Before == nil {
			return err
		} else if err != nil {
			return accountHasMore(err)
		}
	}
	before := a.caller.As(c.Before)
	if err := a.weigh(ctx, gain{before: before, after: after}); err != nil {
		return err
	}
	if c.Before.ID != a.caller.User.ID && (c.Opens || opensAccount(c.Before, c.After)) {
		// The way in stays if the rest of the change is undone.
		for _, account := range []*Subject{before, after} {
			if err := a.weigh(ctx, gain{before: account.empty(), after: account, takeover: true}); err != nil {
				return accountHasMore(err)
			}
		}
	}
	return a.weighTransfer(ctx, c.Before, c.After)
}

// opensAccount reports whether a change sets or removes something by which a person proves who they are.
func opensAccount(before, after *models.User) bool {
	return before.PasswordHash != after.PasswordHash || before.Address() != after.Address() || before.Phone != after.Phone ||
		after.EmailVerified && !before.EmailVerified || before.TOTP != after.TOTP ||
		len(before.Passkeys) != len(after.Passkeys) || len(before.Identities) != len(after.Identities)
}

// newcomer is a user with only what anyone gets who registers: the role User, and nothing that a policy could favour.
func (a *Authority) newcomer(user *models.User) *Subject {
	plain := &models.User{Meta: user.Meta, Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: a.caller.catalog.newcomer}}}}
	if user.Username != "" {
		plain.Username = plainUsername
	}
	return a.caller.As(plain)
}

const plainUsername = "newcomer"

// empty is the subject with nothing granted or denied.
func (s *Subject) empty() *Subject {
	nobody := s.As(&models.User{Meta: s.User.Meta})
	nobody.Application = s.Application
	return nobody
}

// keepAnAdmin fails with LastAdmin if a change would leave the tenant without an active Admin whose
// direct grant never expires, or would deny the only such Admin a right that administration needs.
func (a *Authority) keepAnAdmin(ctx context.Context, before, after *models.User) error {
	deniedAdministration := func(user *models.User) bool {
		return slices.ContainsFunc(a.caller.As(user).Denials(), func(denied *models.Permission) bool { return administers(denied.Right()) })
	}
	for _, grant := range before.Roles {
		role := a.caller.catalog.role(grant.RoleID)
		if role == nil || !role.IsAdmin() || !before.HoldsForGood(role.ID) {
			continue
		}
		if after != nil && after.HoldsForGood(role.ID) && (deniedAdministration(before) || !deniedAdministration(after)) {
			return nil
		}
		other, err := a.around.OtherHoldsForGood(ctx, role.ID, before.ID)
		if err == nil && !other {
			return models.LastAdmin.New("This is the last Admin. Make another active user an Admin, with no expiry, first.")
		}
		return err
	}
	return nil
}

// OwnChange is a person's registration, or a change to their own names that they have asked for or proven.
type OwnChange struct{ Before, After *models.User }

// Only the operator's authority approves it, which needs no right.
func (OwnChange) needs() models.Right { return models.ManageUsers }

func (c OwnChange) approve(_ context.Context, a *Authority) error {
	before := c.Before
	if before == nil {
		before = a.newcomer(c.After).User
		before.Status = c.After.Status
	}
	confirms := before.Status == models.Pending && before.Claim != nil && c.After.Status == models.Active
	if before.Status != c.After.Status && !confirms || !before.SameAs(c.After.Grants) ||
		before.Profile.Department != c.After.Profile.Department || before.Profile.Position != c.After.Profile.Position {
		return models.PermissionDenied.New("Only an admin can change roles, status, department or position.")
	}
	named := *before
	named.Username = c.After.Username
	if c.Before == nil {
		// A provider's newcomer does not choose their name.
		if len(c.After.Identities) == 0 && a.favouring(before, &named) != nil {
			return repository.Taken("user", "username")
		}
		return nil
	}
	if err := a.keepUsername(before, c.After); err != nil {
		return err
	}
	// What a new address proves is the person's due. What they would gain just by losing the old one is not.
	unaddressed := named
	unaddressed.Email, unaddressed.EmailVerified = "", false
	if p := a.favouring(&named, &unaddressed, c.After); p != nil {
		return dependants{policies: []string{p.Name}}.refusal("address_needed", "The address cannot be changed", before.Email)
	}
	return nil
}

// favouring finds a policy that lets each of some accounts further than another.
func (a *Authority) favouring(other *models.User, accounts ...*models.User) *models.Policy {
	for i := range a.caller.policies {
		p := &a.caller.policies[i]
		passage := func(user *models.User) condition.Outlook {
			return p.passage(a.caller.As(user).account(nil), p.Target())
		}
		if p.readsAccount() && !slices.ContainsFunc(accounts, func(user *models.User) bool { return passage(user) <= passage(other) }) {
			return p.Policy
		}
	}
	return nil
}
