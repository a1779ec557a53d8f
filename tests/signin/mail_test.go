package signin_test

import (
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

func TestResettingAPassword(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		const address = "li@example.com"
		admin := s.Admin()
		li := admin.NewUser("li")
		app := s.enrol(li)
		reset := func(token, password string) *harness.Reply {
			return s.Post("/auth/password/reset", JSON{"token": token, "password": password})
		}
		expired := s.resetToken(address)
		s.Store.Advance(30 * time.Minute)
		reset(expired, newPassword).Fails(401, "INVALID_TOKEN")
		reset("nonsense", newPassword).Fails(401, "INVALID_TOKEN")
		s.Post("/auth/password/forgot", JSON{"email": "not an address"}).Fails(400, "INVALID_PARAMS", "email")

		waiting := mfaToken(s.TryLogin("li", password))
		for range 5 {
			s.TryLogin("li", "forgotten")
		}
		s.Post("/auth/password/forgot", JSON{"email": " Li@Example.com "}).Is(202)
		earlier, token := s.outbox.Token(address, "/password/reset"), s.resetToken(address)
		s.verifyEmail(token).Fails(401, "INVALID_TOKEN")
		reset(token, "12345678").Fails(400, "WEAK_PASSWORD", "password")
		assert.Equal(t, map[int]int{204: 1, 401: 19}, race(func() *harness.Reply { return reset(token, newPassword) }))
		reset(earlier, password).Fails(401, "INVALID_TOKEN")
		li.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.verifyMFA(waiting, app.next()).Fails(401, "INVALID_TOKEN")
		s.TryLogin("li", password).Fails(401, "INVALID_CREDENTIALS")
		assert.True(t, s.verifyMFA(mfaToken(s.TryLogin("li", newPassword)), app.next()).Is(200).At("user.email_verified").Bool())
		s.outbox.Await(address, "Your password was changed")

		token = s.resetToken(address)
		assert.Equal(t, "false", admin.Put("/users/"+li.ID, JSON{"email": "moved@example.com"}).Is(200).Str("email_verified"))
		reset(token, password).Fails(401, "INVALID_TOKEN")
		s.outbox.Await(address, "no longer uses")
		admin.Put("/users/"+li.ID, JSON{"status": "inactive"}).Is(200)
		s.Post("/auth/password/forgot", JSON{"email": "moved@example.com"}).Is(202)
		s.drained()
		assert.Empty(t, s.outbox.Take("moved@example.com", ""))
	})
}

func TestVerifyingAndChangingAnAddress(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		assert.Equal(t, "false", s.register("li", "li@example.com", password).Is(201).Str("email_verified"))
		first := s.outbox.Token("li@example.com", verifyPage)
		li := s.Login("li", password)
		ask := func(address string) *harness.Reply { return li.Post("/me/email", JSON{"email": address}) }
		s.Store.Advance(stale)
		ask("new@example.com").Fails(403, "RECENT_SIGN_IN_REQUIRED")
		ask("li@example.com").Is(202)
		s.verifyEmail(s.outbox.Token("li@example.com", verifyPage)).Is(204)
		s.verifyEmail(first).Fails(401, "INVALID_TOKEN")
		ask("li@example.com").Fails(400, "INVALID_PARAMS", "email")
		ask("").Fails(400, "INVALID_PARAMS", "email")

		li = s.Login("li", password)
		ask("thief@example.com").Is(202)
		li.Post("/me/password", JSON{"current_password": password, "new_password": newPassword}).Is(204)
		s.verifyEmail(s.outbox.Token("thief@example.com", verifyPage)).Fails(401, "INVALID_TOKEN")

		ask("New@example.com").Is(202)
		assert.Equal(t, "li@example.com", li.Get("/me").Str("email"))
		s.verifyEmail(s.outbox.Token("new@example.com", verifyPage)).Is(204)
		s.outbox.Await("li@example.com", "Your e-mail address was changed")
		s.TryLogin("li@example.com", newPassword).Is(401)
		assert.True(t, s.Login("new@example.com", newPassword).Get("/me").At("email_verified").Bool())

		for range 2 {
			s.Post("/auth/password/forgot", JSON{"email": "anyone@example.com"}).Is(202)
		}
		s.Post("/auth/password/forgot", JSON{"email": "anyone@example.com"}).Fails(429, "RATE_LIMITED")
		s.With("X-Forwarded-For", "192.0.2.7").Post("/auth/password/forgot", JSON{"email": "anyone@example.com"}).Is(202)
	}, Settings{"rate_limit.enabled": "true", "mail.hourly_limit": "2", "server.trusted_proxies": "127.0.0.1"})
}

// opened decodes a mail into its subject and its parts by type.
func opened(t *testing.T, arrived doubles.Mail) map[string]string {
	message, err := mail.ReadMessage(strings.NewReader(arrived.Data))
	require.NoError(t, err)
	subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	require.NoError(t, err)
	_, parameters, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	require.NoError(t, err)
	content, parts := map[string]string{"subject": subject}, multipart.NewReader(message.Body, parameters["boundary"])
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		kind, _, _ := strings.Cut(part.Header.Get("Content-Type"), ";")
		text, err := io.ReadAll(part)
		require.NoError(t, err)
		content[kind] = string(text)
	}
	return content
}

func TestMailOverSMTP(t *testing.T) {
	t.Parallel()
	for security, language := range map[string][3]string{
		"starttls": {"en-GB", "Confirm your e-mail address", "24 hours"}, "tls": {"zh-CN", "请验证您的邮箱", "24 小时"}, "none": {"fr", "Confirm your e-mail address", "24 hours"},
	} {
		t.Run(security, func(t *testing.T) {
			t.Parallel()
			server := doubles.NewSMTP(t, security)
			s := start(harness.Embedded(t), server.Settings, Settings{"server.public_url": "https://example.com/auth"})
			s.With("Accept-Language", language[0]).Post("/auth/register", JSON{"email": "a+b@example.com", "password": password}).Is(201)
			s.drained()
			require.Len(t, server.Received(), 1)
			arrived := server.Received()[0]
			assert.Equal(t, doubles.Mail{From: "no-reply@example.com", To: "a+b@example.com", Data: arrived.Data, Encrypted: security != "none"}, arrived)
			content := opened(t, arrived)
			assert.Equal(t, "[AuthCenter] "+language[1], content["subject"])
			assert.Contains(t, content["text/plain"], language[2])
			link := doubles.LinkIn(content["text/plain"])
			assert.Contains(t, content["text/html"], `href="`+link+`"`)
			token, found := strings.CutPrefix(link, "https://example.com/auth/email/verify?token=")
			require.True(t, found, link)
			s.verifyEmail(token).Is(204)
			assert.Empty(t, s.outbox.Files())
		})
	}
}

func TestMailIsNotSentWhereItIsNotSafe(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		offers string
		wrong  Settings
	}{
		"no STARTTLS on offer":   {"none", Settings{"mail.smtp.security": "starttls"}},
		"an unknown certificate": {"tls", Settings{"mail.smtp.ca_file": ""}},
		"a wrong password":       {"starttls", Settings{"mail.smtp.password": "a-wrong-smtp-password"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := doubles.NewSMTP(t, c.offers)
			s := start(harness.Embedded(t), server.Settings, c.wrong)
			s.register("li", "li@example.com", password).Is(201)
			harness.Eventually(t, "the failure is logged", func() bool { return strings.Contains(s.Log.String(), "will be retried") })
			assert.Zero(t, server.Attempts.Load())
			s.keeps("a-wrong-smtp-password")
		})
	}
}

func TestMailOutlastsAnOutageAndARestart(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		server := doubles.NewSMTP(t, "starttls")
		server.Busy.Store(true)
		s := start(store, server.Settings, verified)
		s.register("li", "li@example.com", password).Is(202)
		harness.Eventually(t, "a delivery is tried", func() bool { return server.Attempts.Load() > 0 })
		waiting := s.stored()
		s.Stop()

		server.Busy.Store(false)
		store.Advance(time.Minute)
		s = start(store, server.Settings, verified)
		s.register("nobody", "nobody@example.com", password).Is(202)
		s.drained()
		require.Len(t, server.Received(), 1)
		assert.Contains(t, s.Log.String(), "will not be retried")
		_, token, _ := strings.Cut(doubles.LinkIn(opened(t, server.Received()[0])["text/plain"]), "token=")
		assert.Contains(t, waiting, "mail.send")
		assert.False(t, strings.Contains(waiting, token[25:]), "the queue held the link in clear")
		s.verifyEmail(token).Is(204)

		server.Busy.Store(true)
		s.Post("/auth/password/forgot", JSON{"email": "li@example.com"}).Is(202)
		harness.Eventually(t, "the reset mail waits", func() bool { return strings.Contains(s.Log.String(), "will be retried") })
		store.Advance(time.Hour)
		s.drained()
		assert.Contains(t, s.Log.String(), "could not be sent in time")
	})
}
