package conformance

import (
	"fmt"

	"authcenter/models"
)

func identified(keys ...string) models.Credentials {
	return models.Credentials{Identities: []models.Identity{{Provider: "wechat", Keys: keys}}}
}

// TestCredentialsReadBack covers every field.
func (s *Suite) TestCredentialsReadBack() {
	checkEntities(s, s.store.Users, &models.User{
		Meta: s.meta(), Username: "li", EmailVerified: true, Claim: &models.AddressClaim{Email: "li@example.com", Until: s.now()}, Locale: models.Chinese,
		Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: models.NewID(), GrantedAt: s.now()}}},
		Credentials: models.Credentials{
			PasswordChangedAt: new(s.now()), PasswordHistory: []string{"$old"}, MustChangePassword: true, RecoveryCodes: []string{"00"},
			TOTP:       &models.TOTP{SealedSecret: []byte{0, 255}, LastStep: 1 << 40},
			Passkeys:   []models.Passkey{{ID: models.NewID(), Name: "Laptop", Record: "{}", CreatedAt: s.now(), LastUsedAt: new(s.now())}},
			Identities: []models.Identity{{Provider: "wechat", Keys: []string{"a", "b"}, Name: "小明", BoundAt: s.now()}},
		},
	}, func(user *models.User) { user.TOTP, user.Claim = nil, nil })
}

// TestAnIdentityHasOneOwner follows a key through creation, change and deletion.
func (s *Suite) TestAnIdentityHasOneOwner() {
	s.Equal(1, s.winners(10, models.Conflict, func(i int) error {
		return s.store.Users.Create(s.ctx, &models.User{Meta: s.meta(), Username: fmt.Sprint("user", i), Credentials: identified(fmt.Sprint("app ", i), "union")})
	}))
	owner, second := must(s.store.Users.ByIdentity(s.ctx, s.tenant, "union")), s.addUser(models.User{Username: "second"})
	s.ErrorIs(errOf(s.store.Users.ByIdentity(s.ctx, s.tenant, "UNION")), models.NotFound)
	s.ErrorIs(errOf(s.store.Users.ByIdentity(s.ctx, s.other, "union")), models.NotFound)
	s.addUser(models.User{Meta: models.Meta{TenantID: s.other}, Username: "elsewhere", Credentials: identified("union")})
	give := func(user *models.User, credentials models.Credentials) error {
		return errOf(s.store.Users.Update(s.ctx, s.tenant, user.ID, func(user *models.User) error {
			user.Credentials = credentials
			return nil
		}))
	}
	s.conflictOn("identity_keys", give(second, identified("union")))
	s.NoError(give(owner, models.Credentials{}))
	s.NoError(give(second, identified("union")))
	s.Equal(second.ID, must(s.store.Users.ByIdentity(s.ctx, s.tenant, "union")).ID)
	s.NoError(s.store.Users.Delete(s.ctx, s.tenant, second.ID))
	s.NoError(give(owner, identified("union")))
}
