package conformance

import (
	"cmp"
	"fmt"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

func (s *Suite) addUser(user models.User, roles ...models.RoleGrant) *models.User {
	s.T().Helper()
	user.TenantID, user.Status, user.Roles = cmp.Or(user.TenantID, s.tenant), cmp.Or(user.Status, models.Active), roles
	s.Require().NoError(s.store.Users.Create(s.ctx, &user))
	return &user
}

// TestUserEntities also shows that text which looks like an operator stays text.
func (s *Suite) TestUserEntities() {
	checkEntities(s, s.store.Users, &models.User{
		Meta: s.meta(), Username: "张三", Email: "z@example.com", Phone: "+8613800138000", PasswordHash: "$hash", Status: models.Active,
		Grants:       models.Grants{Roles: []models.RoleGrant{{RoleID: models.NewID(), RoleName: "$name", GrantedAt: s.now(), ExpiresAt: new(s.now())}}},
		Profile:      models.Profile{Name: `{"$ne": ""}'; --`},
		LoginHistory: models.LoginHistory{LastLoginAt: new(s.now()), LoginCount: 1 << 40},
		SessionEpoch: 3, SparedSession: models.NewID(),
	}, func(user *models.User) { user.Phone = "" })
}

// TestUserNamesAreUniqueWherePresent covers each of the three names.
func (s *Suite) TestUserNamesAreUniqueWherePresent() {
	first := s.addUser(models.User{Username: "Li", Email: "li@example.com", Phone: "+8613800138000"})
	for field, twin := range map[string]models.User{"username": {Username: "ＬＩ"}, "email": {Email: first.Email}, "phone": {Phone: first.Phone}} {
		twin.TenantID = s.tenant
		again := twin
		s.conflictOn(field, s.store.Users.Create(s.ctx, &twin))
		again.TenantID = s.other
		s.NoError(s.store.Users.Create(s.ctx, &again))
	}
	second := s.addUser(models.User{Username: "Han", Phone: "+8613900139000"})
	s.conflictOn("email", errOf(s.store.Users.Update(s.ctx, s.tenant, second.ID, func(user *models.User) error {
		user.Email = first.Email
		return nil
	})))
	for key, value := range map[repository.UserKey]string{repository.ByUsername: "li", repository.ByEmail: first.Email, repository.ByPhone: first.Phone} {
		s.Equal(first.ID, must(s.store.Users.Find(s.ctx, s.tenant, key, value)).ID)
		s.NotEqual(first.ID, must(s.store.Users.Find(s.ctx, s.other, key, value)).ID)
	}
	for _, user := range []*models.User{first, second} {
		must(s.store.Users.Update(s.ctx, s.tenant, user.ID, func(user *models.User) error {
			user.Phone = ""
			return nil
		}))
	}
	s.ErrorIs(errOf(s.store.Users.Find(s.ctx, s.tenant, repository.ByPhone, "")), models.NotFound)
}

// TestOneOfManyCreatesAName is the race behind registration.
func (s *Suite) TestOneOfManyCreatesAName() {
	s.False(must(s.store.Users.Any(s.ctx, s.tenant)))
	s.Equal(1, s.winners(20, models.Conflict, func(int) error {
		return s.store.Users.Create(s.ctx, &models.User{Meta: s.meta(), Username: "wanted"})
	}))
	s.True(must(s.store.Users.Any(s.ctx, s.tenant)))
	s.False(must(s.store.Users.Any(s.ctx, s.other)))
}

// TestNoUpdateIsLost mixes whole-document updates with a named write.
func (s *Suite) TestNoUpdateIsLost() {
	id := s.addUser(models.User{Username: "busy"}).ID
	s.Equal(40, s.winners(40, nil, func(i int) error {
		if i%2 == 0 {
			return errOf(s.store.Users.RecordLogin(s.ctx, s.tenant, id, "192.0.2.1"))
		}
		return errOf(s.store.Users.Update(s.ctx, s.tenant, id, func(user *models.User) error {
			user.SessionEpoch++
			return nil
		}))
	}))
	s.ErrorIs(errOf(s.store.Users.RecordLogin(s.ctx, s.other, id, "")), models.NotFound)
	user := must(s.store.Users.Get(s.ctx, s.tenant, id))
	s.Equal(models.LoginHistory{LastLoginAt: new(s.now()), LoginCount: 20, LastIP: "192.0.2.1"}, user.LoginHistory)
	s.EqualValues(20, user.SessionEpoch)
}

// TestPagesAreStableAmongTies makes every user in one millisecond.
func (s *Suite) TestPagesAreStableAmongTies() {
	for i := range 250 {
		s.addUser(models.User{Username: fmt.Sprintf("user%03d", i)})
	}
	for _, order := range []string{"", "-created_at", "status", "email", "-username"} {
		seen := map[models.ID]bool{}
		for number := 1; number <= 7; number++ {
			page := must(s.store.Users.List(s.ctx, s.tenant, repository.UserFilter{}, repository.ListQuery{Page: number, PageSize: 40, Sort: order}))
			s.EqualValues(250, page.Total)
			for _, user := range page.Items {
				seen[user.ID] = true
			}
		}
		s.Len(seen, 250, order)
	}
	last := must(s.store.Users.List(s.ctx, s.tenant, repository.UserFilter{}, repository.ListQuery{Page: 1, PageSize: 1, Sort: "-username"}))
	s.Equal("user249", last.Items[0].Username)
	s.Equal(repository.Page[models.User]{Items: []*models.User{}}, must(s.store.Users.List(s.ctx, s.other, repository.UserFilter{}, firstPage)))
	s.ErrorIs(errOf(s.store.Users.List(s.ctx, s.tenant, repository.UserFilter{}, repository.ListQuery{Page: 1, PageSize: 1, Sort: "password_hash"})), models.InvalidParams)
}

// TestSearchTakesTextAsText covers the wildcards of both query languages.
func (s *Suite) TestSearchTakesTextAsText() {
	odd := s.addUser(models.User{Username: `C++ (50%) "a_b" \x`, Profile: models.Profile{Name: "统一认证 Éa"}})
	s.addUser(models.User{Username: "cab 50", Status: models.Inactive})
	found := func(filter repository.UserFilter, q string) []models.ID {
		return idsOf(must(s.store.Users.List(s.ctx, s.tenant, filter, repository.ListQuery{Page: 1, PageSize: 10, Q: q})).Items)
	}
	for _, q := range []string{"c++", "(", "%", "_", `"`, `\`, "认证", "éA", "Ｃ＋＋"} {
		s.Equal([]models.ID{odd.ID}, found(repository.UserFilter{}, q), q)
	}
	for _, q := range []string{".*", "c.b", "'", "[a-z]", "a\x00b"} {
		s.Empty(found(repository.UserFilter{}, q), q)
	}
	s.Equal([]models.ID{odd.ID}, found(repository.UserFilter{Status: models.Active}, "50"))
}

// TestRoleCopiesFollow covers the bulk writes of the sync job.
func (s *Suite) TestRoleCopiesFollow() {
	role, kept := models.RoleGrant{RoleID: models.NewID(), RoleName: "Old"}, models.RoleGrant{RoleID: models.NewID(), RoleName: "Old"}
	holder, bystander := s.addUser(models.User{Username: "holder"}, kept, role), s.addUser(models.User{Username: "bystander"}, kept)
	foreigner := s.addUser(models.User{Meta: models.Meta{TenantID: s.other}, Username: "holder"}, role)
	names := func(user *models.User) (names []string) {
		for _, grant := range must(s.store.Users.Get(s.ctx, user.TenantID, user.ID)).Roles {
			names = append(names, grant.RoleName)
		}
		return names
	}
	holders := func() []models.ID {
		return idsOf(must(s.store.Users.List(s.ctx, s.tenant, repository.UserFilter{RoleID: role.RoleID}, firstPage)).Items)
	}
	s.Equal([]models.ID{holder.ID}, holders())

	s.Require().NoError(s.store.Users.CopyRoleName(s.ctx, s.tenant, role.RoleID, "$New"))
	s.Equal([]string{"Old", "$New"}, names(holder))
	s.Require().NoError(s.store.Users.DropRole(s.ctx, s.tenant, role.RoleID))
	s.Equal([]string{"Old"}, names(holder))
	s.Empty(holders())
	s.Equal([]string{"Old"}, names(bystander))
	s.Equal([]string{"Old"}, names(foreigner))
}

// TestOtherHoldsForGood is the query behind the last-admin rule.
func (s *Suite) TestOtherHoldsForGood() {
	role := models.NewID()
	forGood, expiring := models.RoleGrant{RoleID: role}, models.RoleGrant{RoleID: role, ExpiresAt: new(s.now().Add(time.Hour))}
	only := s.addUser(models.User{Username: "only"}, forGood)
	s.addUser(models.User{Username: "expiring"}, expiring, models.RoleGrant{RoleID: models.NewID()})
	s.addUser(models.User{Username: "disabled", Status: models.Inactive}, forGood)
	s.addUser(models.User{Meta: models.Meta{TenantID: s.other}, Username: "foreign"}, forGood)
	s.False(must(s.store.Users.OtherHoldsForGood(s.ctx, s.tenant, role, only.ID)))
	s.addUser(models.User{Username: "second"}, forGood)
	s.True(must(s.store.Users.OtherHoldsForGood(s.ctx, s.tenant, role, only.ID)))
}
