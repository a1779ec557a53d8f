// Package transfer_test covers the import and export of users.
package transfer_test

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
)

func sample(t *testing.T, name string) string {
	content, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return string(content)
}

func upload(as *harness.Person, query, file string) *harness.Reply {
	return as.With("Content-Type", "application/octet-stream").Post("/users/import"+query, file)
}

func outcomes(report *harness.Reply) string {
	return strings.Join(report.Is(http.StatusOK).Strs("rows.#.outcome"), " ")
}

func stored(s *harness.Server, email string) *models.User {
	user, err := s.App.Store.Users.Find(s.T.Context(), s.App.DefaultTenant, repository.ByEmail, email)
	require.NoError(s.T, err)
	return user
}

func TestPeopleMoveInWithTheirPasswords(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		dry := upload(admin, "?dry_run=true", sample(t, "people.csv"))
		assert.Equal(t, "created created created created", outcomes(dry))
		assert.Equal(t, 1, admin.Get("/users").Int("total"))
		assert.Equal(t, dry.Str("rows"), upload(admin, "", sample(t, "people.csv")).Str("rows"))

		keycloak := upload(admin, "", sample(t, "keycloak-realm.json"))
		assert.Equal(t, "created created created skipped", outcomes(keycloak))
		assert.Contains(t, keycloak.Str("rows.1.message"), "second factors")
		assert.Contains(t, keycloak.Str("notes.0"), "realmRoles")
		assert.Equal(t, "created created", outcomes(upload(admin, "", sample(t, "auth0.ndjson"))))
		const django = `[{"model":"auth.user","pk":1,"fields":{"username":"dj","email":"dj@example.com","is_active":true,"is_superuser":true,` +
			`"password":"pbkdf2_sha256$390000$seasalt$8xBlGd3jVgvJ+92hWPxi5ww0uuAuAnKgC45eudxro7c="}},{"fields":{"username":"sso","password":"!aaaaaaaaaabbbbbbbbbbccccccccccdddddddddd"}}]`
		assert.Equal(t, "created created", outcomes(upload(admin, "", django)))
		s.TryLogin("sso", "!aaaaaaaaaabbbbbbbbbbccccccccccdddddddddd").Is(http.StatusUnauthorized)
		assert.Equal(t, "created", outcomes(upload(admin, "", "邮箱,密码\nnew@example.com,"+harness.Password)))

		for email, password := range map[string]string{
			"lilei@example.com": "hello", "hanmeimei@example.com": "test", "bob@example.com": "bob-password", "lei@example.com": "test-pass-123",
			"ann@example.com": "hello", "dj@example.com": "lètmein", "new@example.com": harness.Password,
		} {
			imported := stored(s, email).PasswordHash
			s.TryLogin(email, password+"x").Fails(http.StatusUnauthorized, "INVALID_CREDENTIALS")
			assert.Equal(t, imported, stored(s, email).PasswordHash)
			s.Login(email, password)
			assert.False(t, s.App.Hasher.Outdated(stored(s, email).PasswordHash), email)
			s.Login(email, password)
		}
		s.Verify(s.Login("LiLei", "hello").Token, "knowledge:PUBLISH").Is(http.StatusOK)
		s.Verify(s.Login("bob", "bob-password").Token, "user:MANAGE").Is(http.StatusForbidden)
		bob, jose := stored(s, "bob@example.com"), stored(s, "jose@example.com")
		assert.Equal(t, []any{"+8613800138001", true, models.Profile{Name: "Bob Müller", GivenName: "Bob", FamilyName: "Müller", Department: "Sales"}}, []any{bob.Phone, bob.EmailVerified, bob.Profile})
		assert.Equal(t, []any{models.Inactive, "José Núñez", "李雷"}, []any{jose.Status, jose.Profile.Name, stored(s, "lei@example.com").Profile.Name})
		assert.Equal(t, `["inactive",true]`, admin.Get("/users?q=gone").Str("items.0.[status,must_change_password]"))

		before, events := admin.Get("/users?page_size=200").Body, admin.Get("/audit?q=user.").Int("total")
		assert.Equal(t, "existing existing existing existing", outcomes(upload(admin, "", sample(t, "people.csv"))))
		assert.Equal(t, "existing existing existing skipped", outcomes(upload(admin, "", sample(t, "keycloak-realm.json"))))
		assert.Equal(t, before, admin.Get("/users?page_size=200").Body)
		assert.Equal(t, events, admin.Get("/audit?q=user.").Int("total"))

		assert.Equal(t, 5, admin.Get("/audit?action=user.import&actor_id="+admin.ID).Int("total"))
		assert.Equal(t, "import", admin.Get("/audit?action=user.create&target_id="+string(bob.ID)).Str("items.0.details.via"))
		assert.Equal(t, "1", admin.Get("/audit?action=user.import_role&target_id="+admin.RoleID("Editor")).Str("items.0.details.count"))
		assert.NotContains(t, admin.Get("/audit?page_size=200").Body, "$2b$")
	})
}

func TestEachBadRowIsNamedAndTheOthersGoIn(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewUser("taken")
		const hash = "$2b$10$nFguVi9LsCAcvTZFKQlRKeLVydo8ETv483lkNsSFI/Wl1Rz1Ypo1K"
		rows := [][2]string{
			{"good, Good@Example.com ,138 0013 8000,,正常,内容管理员；普通用户", ""},
			{"ＧＯＯＤ,,", "username: repeats row 2"},
			{"a1,good@example.com,", "email: repeats row 2"},
			{"a2,,+86 138-0013-8000", "phone: repeats row 2"},
			{"a3,,1.38E+10", "phone: a spreadsheet has turned it into 1.38E+10"},
			{"a4,not an address,12", "email: must be an e-mail address such as name@example.com; phone: must be"},
			{"taken,other@example.com,", "username: is taken by another user"},
			{"admin,taken@example.com,", "email: is taken by another user"},
			{"a5,,,password", "password: is a common password"},
			{"a6,,,5f4dcc3b5aa765d61d8327deb882cf99", "password: looks like a hash, but"},
			{"a7,,," + strings.Replace(hash, "$10$", "$31$", 1), "password: looks like a hash, but has a bcrypt cost of 31"},
			{"a8,,,,maybe", "status: must be active"},
			{"a9,,,,,Wizard", `roles: there is no role "Wizard"`},
			{",,,,active", "username: a user needs at least one"},
			{"b@example.com,c@example.com,", "username: must not contain @"},
		}
		file := "username,email,phone,password,status,roles\n"
		for _, row := range rows {
			file += row[0] + "\n"
		}
		for _, query := range []string{"?dry_run=true", ""} {
			report := upload(admin, query, file).Is(http.StatusOK)
			assert.Equal(t, []int{len(rows), 1, len(rows) - 1}, []int{report.Int("total"), report.Int("created"), report.Int("failed")})
			for i, row := range rows {
				result := report.At(fmt.Sprint("rows.", i))
				assert.EqualValues(t, i+2, result.Get("row").Int())
				assert.Contains(t, result.Get("field").Str+": "+result.Get("message").Str, row[1])
			}
			assert.NotContains(t, report.Body, "5f4dcc3b")
		}
		assert.Equal(t, []string{"Editor", "User"}, admin.Get("/users?q=good").Strs("items.0.roles.#.role_name"))

		assert.Equal(t, "existing", outcomes(upload(admin, "", "username,password_hash,roles\ntaken,"+hash+",Admin")))
		s.TryLogin("taken", "hello").Is(http.StatusUnauthorized)
		upload(admin, "", "username,name\nfirst,\nsecond,\"open\n").Fails(http.StatusBadRequest, "INVALID_PARAMS", "file")
		upload(admin, "", "").Fails(http.StatusBadRequest, "INVALID_PARAMS")
		assert.Equal(t, 3, admin.Get("/users").Int("total"))
	})
}

func TestAnUploadHasAtMostSoManyRows(t *testing.T) {
	t.Parallel()
	admin := harness.Embedded(t).Start().Admin()
	upload(admin, "", "username\n"+strings.Repeat("ab\n", 200_001)).Fails(http.StatusRequestEntityTooLarge, "TOO_LARGE")
	assert.Equal(t, 1, admin.Get("/users").Int("total"))
}

func TestAnImportGrantsNoMoreThanItsCallerCould(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Helpdesk", 2, "USER_MANAGE")
		admin.NewRole("Configurer", 1, "SYSTEM_CONFIG")
		admin.Post("/roles", harness.JSON{"name": "Heir", "level": 1, "parent_ids": []string{admin.RoleID("Admin")}}).Is(http.StatusCreated)
		helper := admin.NewUser("helper", "Helpdesk")
		const file = "username,roles\nu1,\nu2,Helpdesk\nu3,Admin\nu4,User;Editor\nu5,Configurer\nu6,Heir\nu7,系统管理员\n"
		for _, query := range []string{"?dry_run=true", ""} {
			report := upload(helper, query, file)
			assert.Equal(t, "created created failed failed failed failed failed", outcomes(report))
			assert.Contains(t, report.Str("rows.2.message"), "cannot include Admin")
		}
		assert.Equal(t, helper.ID, admin.Get("/users?q=u2").Str("items.0.roles.0.granted_by"))
		assert.Equal(t, 4, admin.Get("/users").Int("total"))

		plain := admin.NewUser("plain")
		upload(plain, "", file).Fails(http.StatusForbidden, "PERMISSION_DENIED")
		plain.Get("/users/export").Fails(http.StatusForbidden, "PERMISSION_DENIED")
	})
}

func TestImportsAtOnceKeepToTheQuotaAndCreateEachUserOnce(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, acme := s.Admin(), s.NewTenant("acme")
		admin.Put("/tenants/"+acme.Get("/tenant").Str("id"), harness.JSON{"limits": harness.JSON{"users": 601}}).Is(http.StatusOK)
		file := func(prefix string) string {
			lines := []string{"username"}
			for i := range 700 {
				lines = append(lines, fmt.Sprint(prefix, "-", i))
			}
			return strings.Join(lines, "\n")
		}
		dry := upload(acme, "?dry_run=true", file("a")).Is(http.StatusOK)
		assert.Equal(t, 600, dry.Int("created"))
		assert.Contains(t, dry.Str("rows.600.message"), "limit of 601 users")

		created := func(as *harness.Person, prefixes ...string) (sum int) {
			for _, report := range harness.AtOnce(len(prefixes), func(i int) *harness.Reply { return upload(as, "", file(prefixes[i])) }) {
				sum += report.Is(http.StatusOK).Int("created")
			}
			return sum
		}
		assert.Equal(t, 600, created(acme, "a", "b", "c"))
		assert.Equal(t, 601, acme.Get("/users").Int("total"))
		assert.Equal(t, 700, created(admin, "a", "a", "a"))
		assert.Equal(t, 700, admin.Get("/audit?action=user.create&actor_id="+admin.ID).Int("total"))
	})
}
