package transfer_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/people/userimport"
	"authcenter/services/platform/budget"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func people(count int) string {
	file := "username,email\n"
	for i := range count {
		file += fmt.Sprintf("person%d,person%[1]d@example.com\n", i)
	}
	return file
}

// queued stores an import through an instance that runs no jobs, and so leaves it waiting.
func queued(store *harness.Store, username, file string) (stored *models.UserImport, parts []*models.UploadPart) {
	t := store.T
	idle, err := store.Open(&harness.Buffer{})
	require.NoError(t, err)
	defer func() { require.NoError(t, idle.Close()) }()
	require.NoError(t, idle.Changes.Poll(t.Context()))
	user, err := idle.Store.Users.Find(t.Context(), idle.DefaultTenant, "username_key", username)
	require.NoError(t, err)
	actor, err := idle.Authz.SubjectOf(t.Context(), user)
	require.NoError(t, err)
	stored, err = idle.Transfer.Begin(t.Context(), actor, []byte(file), userimport.Options{})
	require.NoError(t, err)
	for _, id := range stored.PartIDs {
		part, err := idle.Store.UploadParts.Get(t.Context(), stored.TenantID, id)
		require.NoError(t, err)
		parts = append(parts, part)
	}
	return stored, parts
}

// meanwhile changes the store through an instance that runs no jobs.
func meanwhile(store *harness.Store, change func(*app.App)) {
	idle, err := store.Open(&harness.Buffer{})
	require.NoError(store.T, err)
	change(idle)
	require.NoError(store.T, idle.Close())
}

func TestAnImportOutlivesItsInstanceAndItsFileIsSealedAndThenDeleted(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Start().Stop()
		stored, parts := queued(store, "admin", "username,password,roles\nann,"+harness.Password+",\nbob,,Nobody\nadmin,,\n")
		require.Len(t, parts, 1)
		assert.NotContains(t, string(parts[0].Sealed), harness.Password)

		s := store.Start()
		admin := s.Admin()
		ended := admin.AwaitImport(string(stored.ID))
		assert.Equal(t, `["done",3,1,1,1,3,"roles"]`, ended.At("[status,total,created,existing,failed,rows.0.row,rows.0.field]").Raw)
		s.Login("ann", harness.Password)
		_, err := s.App.Store.UploadParts.Get(t.Context(), stored.TenantID, parts[0].ID)
		assert.ErrorIs(t, err, models.NotFound)
		assert.Equal(t, `[1,"success","admin","1"]`, admin.Get("/audit?action=user.import").At("[total,items.0.outcome,items.0.actor_name,items.0.details.created]").Raw)
	})
}

// crashed leaves an import as a crash would: person0 is counted, and person1 is a user without a count or an event.
func crashed(store *harness.Store, status models.ImportStatus, file string) (id string) {
	t, first := store.T, store.Start()
	upload(first.Admin(), "", people(1)).Is(200)
	first.Stop()
	stored, _ := queued(store, "admin", file)
	meanwhile(store, func(idle *app.App) {
		require.NoError(t, idle.Store.Users.Create(t.Context(), &models.User{Meta: models.Meta{TenantID: stored.TenantID}, Username: "person1", Status: models.Active}))
		_, err := idle.Store.UserImports.Update(t.Context(), stored.TenantID, stored.ID, func(left *models.UserImport) error {
			left.Status, left.Created, left.PendingRows = status, 1, []int{3}
			return nil
		})
		require.NoError(t, err)
	})
	return string(stored.ID)
}

func TestAnImportGoesOnFromWhereACrashLeftItAndCountsTruly(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		id := crashed(store, models.ImportRunning, people(4)+"person0,\n")
		admin := store.Start().Admin()
		assert.Equal(t, `["done",4,0,1,"repeats row 2"]`, admin.AwaitImport(id).At("[status,created,existing,failed,rows.0.message]").Raw)
		assert.ElementsMatch(t, []string{"person0", "person1", "person2", "person3"}, admin.Get("/audit?action=user.create").Strs(`items.#(details.via=="import")#.details.name`))
	})
}

func TestAnImportThatWasStoppedAfterACrashStillCountsItsLastBatch(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		id := crashed(store, models.ImportStopped, people(2))
		assert.Equal(t, 2, store.Start().Admin().AwaitImport(id).Int("created"))
	})
}

func TestAnImportCanBeBegunWhileAnotherRunsButNotAsADryRun(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.With("Content-Type", "application/octet-stream").Post("/users/imports?dry_run=true", people(1)).Fails(400, "INVALID_PARAMS", "dry_run")
		release, err := s.App.Budget.Take(t.Context(), s.App.DefaultTenant, budget.Cost{Lane: budget.Long, Memory: 64 * budget.MB})
		require.NoError(t, err)
		id := admin.BeginImport(people(1))
		assert.Equal(t, "waiting", admin.Get("/users/imports/"+id).Str("status"))
		release()
		assert.Equal(t, 1, admin.AwaitImport(id).Int("created"))
	})
}

func TestAnImportEndsWithItsImportersRights(t *testing.T) {
	for name, change := range map[string]func(*models.User){
		"signed out everywhere": func(user *models.User) { user.SessionEpoch++ },
		"demoted":               func(user *models.User) { user.Roles = nil },
	} {
		t.Run(name, func(t *testing.T) {
			harness.EachStore(t, func(t *testing.T, store *harness.Store) {
				first := store.Start()
				first.Admin().NewUser("deputy", "Admin")
				first.Stop()
				stored, _ := queued(store, "deputy", people(3))
				meanwhile(store, func(idle *app.App) {
					_, err := idle.Store.Users.Update(t.Context(), stored.TenantID, stored.UserID, func(user *models.User) error {
						change(user)
						return nil
					})
					require.NoError(t, err)
				})
				admin := store.Start().Admin()
				ended := admin.AwaitImport(string(stored.ID))
				assert.Equal(t, `["failed",0]`, ended.At("[status,created]").Raw)
				assert.NotEmpty(t, ended.Str("error"))
				assert.Equal(t, `["failure","3"]`, admin.Get("/audit?action=user.import").At("[items.0.outcome,items.0.details.not_done]").Raw)
			})
		})
	}
}

func TestOnlyAFewImportsWaitAndOneCanBeStopped(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Start().Stop()
		var waiting []*models.UserImport
		for range 3 {
			stored, _ := queued(store, "admin", people(3))
			waiting = append(waiting, stored)
		}
		meanwhile(store, func(idle *app.App) {
			require.NoError(t, idle.Changes.Poll(t.Context()))
			actor, err := idle.Authz.Subject(t.Context(), idle.DefaultTenant, waiting[0].UserID)
			require.NoError(t, err)
			_, err = idle.Transfer.Begin(t.Context(), actor, []byte(people(1)), userimport.Options{})
			assert.ErrorIs(t, err, models.QuotaExceeded)
			for _, stored := range waiting {
				_, err = idle.Transfer.Stop(t.Context(), actor, stored.ID)
				require.NoError(t, err)
			}
		})
		admin := store.Start().Admin()
		for _, stored := range waiting {
			assert.Equal(t, `["stopped",0]`, admin.AwaitImport(string(stored.ID)).At("[status,created]").Raw)
		}
		assert.Equal(t, 1, admin.Get("/users").Int("total"))
	})
}

func TestAManagerSeesOnlyTheirOwnImports(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Manager", 50, "USER_MANAGE")
		manager, admins := admin.NewUser("manager", "Manager"), admin.BeginImport(people(1))
		own := manager.BeginImport("username,roles\nann,\nboss,Admin\n")
		assert.Equal(t, `[1,1]`, manager.AwaitImport(own).At("[created,failed]").Raw, "it grants no more than they could")
		manager.Get("/users/imports/" + admins).Is(404)
		manager.Post("/users/imports/"+admins+"/stop", nil).Is(404)
		assert.Equal(t, []string{own}, manager.Get("/users/imports").Strs("items.#.id"))
		assert.Equal(t, 2, admin.Get("/users/imports").Int("total"))
		admin.With("Content-Type", "application/octet-stream").Post("/users/imports", "no header").Fails(400, "INVALID_PARAMS", "file")
	})
}

func TestAnImportFromTheConsoleNeedsNoOpenPage(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, browser := s.Admin(), visitor.New(t, s.URL)
		browser.Open("/login").SignIn("admin", harness.AdminPassword)
		browser.Open("/console/admin/users/import").Upload("Import", "file", people(1002)+"broken,nowhere\n").Shows(200, "of 1,003 rows are done")
		id := admin.Get("/users/imports").Str("items.0.id")
		assert.Equal(t, 1002, admin.AwaitImport(id).Int("created"))
		browser.Open("/console/admin/users/import").Shows(200, "Recent imports", "The import is done")
		browser.Open("/console/admin/users/imports/"+id+"?ui_locales=zh-CN").Shows(200, "导入已完成", "broken").Lacks("must be", "停止导入")
	})
}
