package signin_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

func (s site) startQR() (code, ticket JSON) {
	started := s.With("User-Agent", "Mozilla/5.0 Desk").Post("/auth/qr/start", nil).Is(200)
	return JSON{"code": started.Str("code")}, JSON{"ticket": started.Str("ticket")}
}

func (s site) byQR(approver *harness.Person) *harness.Reply {
	s.T.Helper()
	code, ticket := s.startQR()
	approver.Post("/auth/qr/approve", code).Is(204)
	return s.Post("/auth/qr/poll", ticket)
}

func TestSigningInByQRCode(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li := admin.NewUser("li")
		started := s.Post("/auth/qr/start", nil).Is(200)
		assert.Equal(t, s.URL+"/qr/approve?code="+started.Str("code"), doubles.Scan(t, started.Str("qr_image")))

		code, ticket := s.startQR()
		poll := func() *harness.Reply { return s.Post("/auth/qr/poll", ticket) }
		assert.JSONEq(t, `{"status":"waiting"}`, poll().Is(202).Body)
		s.Post("/auth/qr/approve", code).Fails(401, "INVALID_TOKEN")
		s.NewTenant("acme").Post("/auth/qr/approve", code).Fails(404, "NOT_FOUND")
		assert.JSONEq(t, `{"user_agent":"Mozilla/5.0 Desk","ip":"127.0.0.1","device_type":"web"}`, li.Post("/auth/qr/scan", code).Is(200).Str("device_info"))
		assert.Equal(t, "scanned", poll().Is(202).Str("status"))
		li.Post("/auth/qr/approve", code).Is(204)
		admin.Post("/auth/qr/approve", code).Fails(404, "NOT_FOUND")
		s.Post("/auth/qr/poll", JSON{"ticket": code["code"]}).Fails(404, "NOT_FOUND")
		assert.Equal(t, map[int]int{200: 1, 404: 19}, race(poll))

		desk := s.PersonOf(s.byQR(li))
		assert.Equal(t, li.ID, desk.ID)
		assert.Equal(t, []string{"mca"}, amrOf(desk))
		sessions := desk.Get("/me/sessions")
		assert.Equal(t, sessions.Str(`items.#(id=="`+li.SessionID+`").auth_time`), sessions.Str("items.#(current==true).auth_time"), "no fresher than the approver's")
		desk.Post("/me/mfa/totp", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")

		code, ticket = s.startQR()
		li.Post("/auth/qr/refuse", code).Is(204)
		li.Post("/auth/qr/approve", code).Fails(404, "NOT_FOUND")
		poll().Fails(403, "PERMISSION_DENIED")

		code, ticket = s.startQR()
		li.Post("/auth/qr/approve", code).Is(204)
		s.Store.Advance(2 * time.Minute)
		poll().Fails(404, "NOT_FOUND")

		admin.Put("/users/"+li.ID, JSON{"must_change_password": true}).Is(200)
		assert.NotContains(t, s.byQR(li).Fails(403, "PERMISSION_DENIED").Body, "token")

		for approver, all := range map[*harness.Person]bool{li: true, admin: false} {
			code, ticket = s.startQR()
			approver.Post("/auth/qr/approve", code).Is(204)
			approver.Post("/auth/logout", JSON{"all": all}).Is(204)
			poll().Fails(404, "NOT_FOUND")
		}

		start(s.Store, Settings{"sign_in.qr": "false"}).Post("/auth/qr/start", nil).Fails(403, "PERMISSION_DENIED")
	})
}
