package signin_test

import (
	"encoding/base32"
	"encoding/base64"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

func TestAnAuthenticatorApp(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li := s.Admin().NewUser("li")
		li.Post("/me/mfa/totp/confirm", JSON{"code": "123456"}).Fails(400, "INVALID_PARAMS")
		li.Post("/me/mfa/recovery-codes", nil).Fails(409, "CONFLICT")
		setup := li.Post("/me/mfa/totp", nil).Is(200)
		assert.Regexp(t, `^otpauth://totp/AuthCenter:li\?.*secret=`+setup.Str("secret"), doubles.Scan(t, setup.Str("qr_image")))
		app := authenticator{store: s.Store, secret: setup.Str("secret")}
		s.Login("li", password).Post("/me/mfa/totp/confirm", JSON{"code": app.at(0)}).Fails(400, "INVALID_PARAMS")
		li.Post("/me/mfa/totp/confirm", JSON{"code": app.at(time.Hour)}).Fails(401, "INVALID_CREDENTIALS", "code")
		first := app.at(0)
		codes := li.Post("/me/mfa/totp/confirm", JSON{"code": first}).Is(200).Strs("recovery_codes")
		require.Len(t, codes, 10)
		raw, err := base32.StdEncoding.DecodeString(app.secret)
		require.NoError(t, err)
		s.keeps(app.secret, string(raw), base64.StdEncoding.EncodeToString(raw)[:24], codes[0], strings.ReplaceAll(codes[0], "-", ""))
		s.outbox.Await("li@example.com", "two-step verification")

		asked := s.TryLogin("li", password)
		token := mfaToken(asked)
		assert.Equal(t, []string{"totp", "recovery_code"}, asked.Strs("methods"))
		assert.NotContains(t, asked.Body, "access_token")
		s.As(token).Get("/me").Fails(401, "INVALID_TOKEN")
		s.Post("/auth/mfa/enroll", JSON{"mfa_token": token}).Fails(401, "INVALID_TOKEN")
		s.Post("/auth/password/renew", JSON{"password_token": token, "new_password": newPassword}).Fails(401, "INVALID_TOKEN")
		s.verifyMFA(token, first).Fails(401, "INVALID_CREDENTIALS", "code")
		s.verifyMFA(token, app.at(2*time.Minute)).Fails(401, "INVALID_CREDENTIALS", "code")
		assert.Equal(t, []string{"pwd", "otp", "mfa"}, amrOf(s.PersonOf(s.verifyMFA(token, app.next()))))
		s.verifyMFA(token, app.next()).Fails(401, "INVALID_TOKEN")

		for _, code := range []string{app.next(), strings.ToUpper(codes[0])} {
			tokens := harness.AtOnce(4, func(int) *harness.Reply { return s.TryLogin("li", password) })
			assert.Equal(t, map[int]int{200: 1, 401: 3}, harness.Statuses(harness.AtOnce(4, func(i int) *harness.Reply { return s.verifyMFA(tokens[i].Str("mfa_token"), code) })))
			s.verifyMFA(mfaToken(s.TryLogin("li", password)), app.next()).Is(200)
		}
		s.outbox.Await("li@example.com", "A recovery code was used")
		assert.Equal(t, 9, li.Get("/me/security").Int("recovery_codes_left"))
		renewed := li.Post("/me/mfa/recovery-codes", nil).Is(200).Strs("recovery_codes")
		token = mfaToken(s.TryLogin("li", password))
		s.verifyMFA(token, codes[1]).Fails(401, "INVALID_CREDENTIALS")

		s.Store.Advance(stale)
		s.verifyMFA(token, app.next()).Fails(401, "INVALID_TOKEN")
		li.Delete("/me/mfa/totp").Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Post("/me/mfa/totp", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Post("/me/mfa/recovery-codes", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li = s.PersonOf(s.verifyMFA(mfaToken(s.TryLogin("li", password)), renewed[0]))
		li.Delete("/me/mfa/totp").Is(204)
		li.Delete("/me/mfa/totp").Fails(404, "NOT_FOUND")
		assert.Zero(t, s.Login("li", password).Get("/me/security").Int("recovery_codes_left"))
	})
}

func TestGuessesAreLimitedAndAnAdminCanHelp(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li := admin.NewUser("li", "Editor")
		app := s.enrol(li)
		token, wrong := mfaToken(s.TryLogin("li", password)), app.at(time.Hour)
		assert.Equal(t, map[int]int{401: 5, 423: 15}, race(func() *harness.Reply { return s.verifyMFA(token, wrong) }))
		s.verifyMFA(mfaToken(s.TryLogin("li", password)), app.next()).Fails(423, "ACCOUNT_LOCKED")
		s.Post("/auth/password/reset", JSON{"token": s.resetToken("li@example.com"), "password": password}).Is(204)
		token = mfaToken(s.TryLogin("li", password))
		s.verifyMFA(token, app.recoveryCodes[0]).Fails(423, "ACCOUNT_LOCKED")
		admin.Post("/users/"+li.ID+"/unlock", nil).Is(204)
		li = s.PersonOf(s.verifyMFA(token, app.recoveryCodes[0]))

		admin.NewRole("Helpdesk", 3, "USER_MANAGE")
		helpdesk := admin.NewUser("helpdesk", "Helpdesk")
		for _, target := range []string{li.ID, admin.ID} {
			helpdesk.Delete("/users/"+target+"/mfa").Fails(403, "PERMISSION_DENIED")
		}
		helpdesk.Put("/users/"+li.ID, JSON{"email_verified": false}).Is(200)
		helpdesk.Put("/users/"+li.ID, JSON{"email_verified": true}).Fails(403, "PERMISSION_DENIED")
		li.Delete("/users/"+li.ID+"/mfa").Fails(403, "PERMISSION_DENIED")
		s.NewTenant("acme").Delete("/users/"+li.ID+"/mfa").Fails(404, "NOT_FOUND")
		assert.True(t, admin.Get("/users/"+li.ID).At("mfa_enabled").Bool())
		admin.Delete("/users/" + li.ID + "/mfa").Is(204)
		li.Get("/me").Fails(401, "TOKEN_REVOKED")
		assert.Equal(t, 1, admin.Get("/audit?action=user.reset_mfa").Int("total"))

		app = s.enrol(s.Login("li", password))
		token = mfaToken(s.TryLogin("li", password))
		admin.Put("/users/"+li.ID, JSON{"status": "inactive"}).Is(200)
		admin.Put("/users/"+li.ID, JSON{"status": "active"}).Is(200)
		s.verifyMFA(token, app.next()).Fails(401, "INVALID_TOKEN")
		_, err := s.App.Accounts.ResetFactorsOf(t.Context(), login.Identifier{Username: "li"})
		require.NoError(t, err)
		s.Login("li", password)
	})
}

func TestEveryMethodObeysMFA(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		vendors.Expect(doubles.Visitor{ID: "1"})
		doubles.UseProviders(store, vendors.Provider("wechat"))
		s := start(store, Settings{"mfa.required_roles": "editor"})
		admin := s.Admin()
		li := admin.NewUser("li")
		s.link(li, "wechat").Is(201)
		admin.Put("/users/"+li.ID, JSON{"phone": phone}).Is(200)
		code, ticket := s.startQR()
		li.Post("/auth/qr/approve", code).Is(204)
		admin.Grant(li.ID, admin.RoleID("Editor")).Is(201)

		s.Verify(li.Token, "knowledge:PUBLISH").Fails(401, "TOKEN_REVOKED")
		s.Refresh(li.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		s.Post("/auth/qr/poll", ticket).Fails(404, "NOT_FOUND")
		rival := mfaToken(s.via("wechat"))
		rivalApp := authenticator{store: store, secret: s.Post("/auth/mfa/enroll", JSON{"mfa_token": rival}).Is(200).Str("secret")}
		assert.Equal(t, []string{"totp_enrollment"}, s.codeLogin(phone).Fails(401, "MFA_REQUIRED").Strs("methods"))
		admin.Put("/users/"+li.ID, JSON{"must_change_password": true}).Is(200)
		renewal := s.TryLogin("li", password).Fails(403, "PASSWORD_EXPIRED").Str("password_token")
		token := mfaToken(s.Post("/auth/password/renew", JSON{"password_token": renewal, "new_password": newPassword}))
		s.verifyMFA(rival, rivalApp.next()).Fails(401, "INVALID_TOKEN")
		rival = mfaToken(s.via("wechat"))
		rivalApp.secret = s.Post("/auth/mfa/enroll", JSON{"mfa_token": rival}).Is(200).Str("secret")

		s.verifyMFA(token, "123456").Fails(400, "INVALID_PARAMS")
		app := authenticator{store: store, secret: s.Post("/auth/mfa/enroll", JSON{"mfa_token": token}).Is(200).Str("secret")}
		assert.NotEqual(t, rivalApp.secret, app.secret)
		enrolled := s.verifyMFA(token, app.next())
		li = s.PersonOf(enrolled)
		assert.Len(t, enrolled.Strs("recovery_codes"), 10)
		s.verifyMFA(rival, rivalApp.next()).Fails(401, "INVALID_TOKEN")
		li.Delete("/me/mfa/totp").Fails(409, "CONFLICT")
		assert.Regexp(t, `^([a-z2-7]{6}-){3}[a-z2-7]{6}$`, enrolled.Str("recovery_codes.0"), "120 bits")

		admin.Delete("/users/" + li.ID + "/roles/" + admin.RoleID("Editor")).Is(204)
		approverSince := li.Get("/me/sessions").At("items.#(current==true).auth_time").Time()
		for method, reply := range map[string]*harness.Reply{"sms": s.codeLogin(phone), "fed": s.via("wechat"), "mca": s.byQR(li), "pwd": s.TryLogin("li", newPassword)} {
			admitted := s.PersonOf(s.verifyMFA(mfaToken(reply), app.next()))
			assert.Equal(t, []string{method, "otp", "mfa"}, amrOf(admitted))
			since := admitted.Get("/me/sessions").At("items.#(current==true).auth_time").Time()
			assert.Equal(t, method == "mca", since.Equal(approverSince), method)
		}
	})
}

func TestFactorsOutliveAChangeOfSecret(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	s := start(store)
	admin := s.Admin()
	present, absent := s.enrol(admin.NewUser("present")), s.enrol(admin.NewUser("absent"))
	s.Stop()
	rotated := Settings{"jwt.secret": "another-secret-of-more-than-32-bytes"}
	s = start(store, rotated, Settings{"jwt.previous_secrets": store.Base["jwt.secret"]})
	s.verifyMFA(mfaToken(s.TryLogin("present", password)), present.next()).Is(200)
	s.Stop()
	s = start(store, rotated)
	s.verifyMFA(mfaToken(s.TryLogin("present", password)), present.next()).Is(200)
	s.verifyMFA(mfaToken(s.TryLogin("absent", password)), absent.next()).Is(200)

	id := s.As(admin.Token).Get("/users?q=absent").Is(200).Str("items.0.id")
	_, err := s.App.Sessions.UpdateUser(t.Context(), s.App.DefaultTenant, models.ID(id), func(user *models.User) error {
		user.TOTP.SealedSecret = []byte("sealed under a secret that is gone")
		return nil
	})
	require.NoError(t, err)
	token := mfaToken(s.TryLogin("absent", password))
	assert.Contains(t, s.verifyMFA(token, absent.next()).Is(401).Str("detail"), "recovery code")
	s.verifyMFA(token, absent.recoveryCodes[0]).Is(200)
}

func TestAnInheritedOrScopedRoleDemandsAFactorToo(t *testing.T) {
	t.Parallel()
	s := start(harness.Embedded(t), Settings{"mfa.required_roles": "Editor"})
	admin := s.Admin()
	heir, scoped, editor := admin.NewUser("heir"), admin.NewUser("scoped"), admin.RoleID("Editor")
	admin.Grant(heir.ID, admin.Post("/roles", JSON{"name": "Chief", "parent_ids": []string{editor}}).Is(201).Str("id")).Is(201)
	category := admin.Post("/categories", JSON{"name": "Legal"}).Is(201).Str("id")
	admin.Post("/users/"+scoped.ID+"/roles", JSON{"role_id": editor, "category_id": category}).Is(201)
	s.TryLogin("heir", password).Fails(401, "MFA_REQUIRED")
	s.TryLogin("scoped", password).Fails(401, "MFA_REQUIRED")
}

func TestAnAuthenticatorAppReadsTheWholeBrand(t *testing.T) {
	t.Parallel()
	s := start(harness.Embedded(t), Settings{"branding.name": "R&D + Portal?"})
	scanned := doubles.Scan(t, s.Admin().Post("/me/mfa/totp", nil).Is(200).Str("qr_image"))
	assert.Regexp(t, `^otpauth://totp/R&D%20\+%20Portal%3F:admin\?algorithm=SHA1&digits=6&issuer=R%26D%20%2B%20Portal%3F&period=30&secret=\w+$`, scanned)
}
