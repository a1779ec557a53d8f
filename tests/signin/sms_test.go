package signin_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

func other(code string, n int) string {
	return fmt.Sprintf("%06d", (gjson.Parse("1"+code).Int()+int64(n))%1_000_000)
}

func TestAPhoneIsEnoughToRegisterAndSignIn(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		request := JSON{"phone": "13800138000", "code": s.code(phone, "register")}
		s.Post("/auth/register", with(request, JSON{"password": "12345678"})).Fails(400, "WEAK_PASSWORD")
		s.Post("/auth/register", with(request, JSON{"username": "Admin"})).Fails(409, "CONFLICT", "username")
		s.Post("/auth/register", with(request, JSON{"email": "li@example.com"})).Fails(400, "INVALID_PARAMS", "email")
		s.Post("/auth/register", JSON{"phone": phone, "password": password}).Fails(400, "INVALID_PARAMS", "code")
		created := s.Post("/auth/register", request).Is(201)
		assert.Equal(t, []string{phone, "active", "User"}, []string{created.Str("phone"), created.Str("status"), created.Str("roles.0.role_name")})

		s.With("Accept-Language", "zh-CN,en;q=0.5").Post("/auth/sms/send", JSON{"phone": "+86 138-0013-8000", "purpose": "login"}).Is(202)
		li := s.PersonOf(s.Post("/auth/login", JSON{"phone": "138 0013 8000", "code": " " + s.outbox.Code(phone)}))
		assert.Equal(t, created.Str("id"), li.ID)
		assert.Equal(t, []string{"sms"}, amrOf(li))
		file := s.outbox.Files()[1]
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		assert.Contains(t, string(text), "用于登录，5 分钟内有效")
		assert.Contains(t, s.Log.String(), file, "the log says where the message is")
		s.Post("/auth/register", JSON{"phone": phone, "code": s.code(phone, "register")}).Fails(409, "CONFLICT", "phone")
		assert.NotEqual(t, s.registerPhone("+41791234567").ID, s.registerPhone("+49791234567").ID)

		s.Post("/auth/login", JSON{"phone": phone, "password": password}).Fails(401, "INVALID_CREDENTIALS")
		li.Post("/me/password", JSON{"new_password": password}).Is(204)
		byPassword := s.PersonOf(s.Post("/auth/login", JSON{"phone": phone, "password": password}))
		byPassword.Post("/me/password", JSON{"new_password": newPassword}).Fails(400, "INVALID_PARAMS", "current_password")
		s.Store.Advance(stale)
		li.Post("/me/password", JSON{"new_password": newPassword}).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		for range 5 {
			s.Post("/auth/login", JSON{"phone": phone, "password": "forgotten"}).Is(401)
		}
		s.PersonOf(s.codeLogin(phone)).Post("/me/password", JSON{"new_password": newPassword}).Is(204)
		s.Post("/auth/login", JSON{"phone": phone, "password": newPassword}).Is(200)

		s.Admin().Put("/users/"+li.ID, JSON{"status": "inactive"}).Is(200)
		s.codeLogin(phone).Fails(403, "ACCOUNT_DISABLED")
	})
}

func TestACodeWorksOnceForOneThing(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.registerPhone(phone)
		try := func(code string) *harness.Reply { return s.Post("/auth/login", JSON{"phone": phone, "code": code}) }

		code := s.code(phone, "login")
		assert.Equal(t, map[int]int{200: 1, 401: 19}, race(func() *harness.Reply { return try(code) }))
		assert.Contains(t, try(code).Str("detail"), "ask for a new one")

		try(s.code(phone, "register")).Fails(401, "INVALID_CREDENTIALS", "code")
		try(s.code(phone, "bind")).Fails(401, "INVALID_CREDENTIALS", "code")
		s.NewTenant("acme").Post("/users", JSON{"phone": phone}).Is(201)
		code = s.code(phone, "login")
		s.Post("/auth/login", JSON{"phone": phone, "code": code, "tenant": "acme"}).Fails(401, "INVALID_CREDENTIALS", "code")
		for n := 1; n <= 4; n++ {
			assert.Contains(t, try(other(code, n)).Is(401).Str("detail"), "check it")
		}
		try(code).Is(200)

		code = s.code(phone, "login")
		judged := 0
		for _, reply := range harness.AtOnce(20, func(i int) *harness.Reply { return try(other(code, i+1)) }) {
			if reply.Is(401).Str("errors.0.message") != "has expired or been used up; ask for a new one" {
				judged++
			}
		}
		assert.Equal(t, 5, judged)
		try(code).Is(401)

		code = s.code(phone, "login")
		s.Store.Advance(5 * time.Minute)
		try(code).Fails(401, "INVALID_CREDENTIALS", "code")

		const stranger = "+8613900139000"
		assert.Equal(t, s.sendCode(phone, "login").Is(202).Body, s.sendCode(stranger, "login").Is(202).Body)
		code = s.outbox.Code(stranger)
		assert.Equal(t, try("x").Str("detail"), s.Post("/auth/login", JSON{"phone": stranger, "code": "x"}).Is(401).Str("detail"))
		assert.Contains(t, s.Post("/auth/login", JSON{"phone": stranger, "code": code}).Is(401).Str("detail"), "No account")

		s.sendCode("12", "login").Fails(400, "INVALID_PARAMS", "phone")
		s.sendCode(phone, "anything").Fails(400, "INVALID_PARAMS", "purpose")
		s.Post("/auth/login", JSON{"username": "admin", "code": "123456"}).Fails(400, "INVALID_PARAMS", "code")
		s.Post("/auth/login", JSON{"phone": phone}).Fails(400, "INVALID_PARAMS", "password")
	})
}

func TestBindingAPhone(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li := s.Admin().NewUser("li")
		li.Delete("/me/phone").Fails(404, "NOT_FOUND")
		li.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "login")}).Fails(401, "INVALID_CREDENTIALS", "code")
		s.Store.Advance(stale)
		request := JSON{"phone": "13800138000", "code": s.code(phone, "bind")}
		li.Post("/me/phone", request).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		fresh := s.Login("li", password)
		assert.Equal(t, phone, fresh.Post("/me/phone", request).Is(200).Str("phone"))
		s.outbox.Await("li@example.com", "phone number was changed")
		assert.Equal(t, li.ID, s.PersonOf(s.codeLogin(phone)).ID)

		han := s.registerPhone("+8613900139000")
		han.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "bind")}).Fails(409, "CONFLICT", "phone")
		assert.Contains(t, han.Delete("/me/phone").Fails(409, "CONFLICT").Str("detail"), "only name")
		han.Put("/me", JSON{"username": "han"}).Is(200)
		assert.Contains(t, han.Delete("/me/phone").Fails(409, "CONFLICT").Str("detail"), "only way")

		li.Delete("/me/phone").Fails(403, "RECENT_SIGN_IN_REQUIRED")
		fresh.Delete("/me/phone").Is(204)
		s.codeLogin(phone).Is(401)
	})
}

func TestAllowancesOfMessages(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		var status, delivered atomic.Int64
		var latest atomic.Value
		gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			mac := hmac.New(sha256.New, []byte("gateway-secret"))
			mac.Write([]byte(r.Header.Get("X-AuthCenter-Timestamp") + "." + string(body)))
			assert.Equal(t, fmt.Sprintf("sha256=%x", mac.Sum(nil)), r.Header.Get("X-AuthCenter-Signature"))
			if w.WriteHeader(int(status.Load())); status.Load() == 204 {
				delivered.Add(1)
				latest.Store(gjson.GetBytes(body, "code").String())
			}
		}))
		defer gateway.Close()
		settings := Settings{
			"sms.sender": "webhook", "sms.webhook.url": gateway.URL, "sms.webhook.secret": "gateway-secret",
			"sms.resend_wait": "", "sms.daily_per_number": "3", "sms.daily_per_address": "5",
		}
		s := start(store, settings)
		s.sendCode("+41791234567", "login").Fails(400, "INVALID_PARAMS", "phone")

		status.Store(204)
		assert.Equal(t, map[int]int{202: 1, 429: 19}, race(func() *harness.Reply { return s.sendCode(phone, "register") }))
		store.Advance(time.Minute)
		status.Store(500)
		for range 5 {
			assert.Contains(t, s.sendCode(phone, "register").Fails(503, "UNAVAILABLE").Str("detail"), "could not be sent")
		}
		status.Store(422)
		s.sendCode(phone, "register").Fails(400, "INVALID_PARAMS", "phone")
		status.Store(429)
		s.sendCode(phone, "register").Fails(429, "RATE_LIMITED")
		s.Post("/auth/register", JSON{"phone": phone, "code": latest.Load()}).Is(201)
		status.Store(204)
		s.sendCode(phone, "register").Is(202)
		s.sendCode(phone, "login").Is(202)
		store.Advance(time.Minute)
		s.sendCode(phone, "login").Fails(429, "RATE_LIMITED")
		assert.EqualValues(t, 3, delivered.Load())
		store.Advance(24 * time.Hour)
		s.sendCode(phone, "login").Is(202)
		assert.Empty(t, s.outbox.Files())

		s = start(store, settings, Settings{"rate_limit.enabled": "true", "sms.allowed_regions": "ch,CN", "registration.email_domains": "example.com"})
		s.sendCode(phone, "register").Fails(403, "PERMISSION_DENIED")
		s.Post("/auth/register", JSON{"phone": phone, "code": "123456"}).Fails(403, "PERMISSION_DENIED")
		for n := range 5 {
			s.sendCode(fmt.Sprint("+4179123456", n), "login").Is(202)
		}
		assert.Contains(t, s.sendCode("+41791234569", "login").Fails(429, "RATE_LIMITED").Str("detail"), "network")
	})
}

var production = Settings{
	"server.mode": "production", "server.public_url": "https://auth.example.com", "server.trusted_proxies": "127.0.0.1",
	"embedded.enabled": "true", "security.bcrypt_cost": "12",
}

func TestProductionWritesNoOutbox(t *testing.T) {
	t.Parallel()
	s := start(harness.Embedded(t), production)
	s.Client = s.With("X-Forwarded-Proto", "https")
	assert.Contains(t, fmt.Sprint(s.App.Config.Warnings), "mail.smtp.host")
	assert.JSONEq(t, `{"registration":"verified","phone_registration":false,"sms":false,"email":false,"passkey":true,"qr":true,"providers":[]}`, s.Get("/auth/methods").Is(200).Body)
	s.sendCode(phone, "login").Fails(403, "PERMISSION_DENIED")
	s.Post("/auth/password/forgot", JSON{"email": "li@example.com"}).Fails(403, "PERMISSION_DENIED")

	s.Post("/auth/register", JSON{"email": "li@example.com", "password": password}).Is(202)
	admin := s.Admin()
	id := admin.Get("/users?status=pending&q=li@example.com").Str("items.0.id")
	assert.Equal(t, "false", admin.Put("/users/"+id, JSON{"status": "active"}).Is(200).Str("email_verified"))
	s.Login("li@example.com", password)
	assert.Empty(t, s.outbox.Files())
}
