package signin_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

func (s site) logs(text string) {
	s.T.Helper()
	harness.Eventually(s.T, "the log says "+text, func() bool { return strings.Contains(s.Log.String(), text) })
}

func TestTheSMTPMechanismCanBeChosen(t *testing.T) {
	t.Parallel()
	server := doubles.NewSMTP(t, "starttls")
	s := start(harness.Embedded(t), server.Settings, Settings{"mail.smtp.auth": "cram-md5"})
	s.register("li", "li@example.com", password).Is(201)
	s.logs("SMTP AUTH failed")
	assert.Empty(t, server.Received())
}

func TestMailIsSentWithAnOAuthToken(t *testing.T) {
	t.Parallel()
	var issued atomic.Int64
	directory := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id, secret, _ := r.BasicAuth()
		assert.Equal(t, []string{"app", "app-secret", "client_credentials", "https://outlook.office365.com/.default"},
			[]string{id, secret, r.PostFormValue("grant_type"), r.PostFormValue("scope")})
		issued.Add(1)
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"token_type":"Bearer","expires_in":3599,"access_token":"`+doubles.SMTPToken+`"}`)
	}))
	defer directory.Close()
	server := doubles.NewSMTP(t, "starttls")
	s := start(harness.Embedded(t), server.Settings, Settings{
		"mail.smtp.auth": "xoauth2", "mail.smtp.password": "",
		"mail.smtp.oauth2.token_url": directory.URL, "mail.smtp.oauth2.client_id": "app", "mail.smtp.oauth2.client_secret": "app-secret",
	})
	s.register("li", "li@example.com", password).Is(201)
	s.register("han", "han@example.com", password).Is(201)
	s.drained()
	assert.Len(t, server.Received(), 2)
	assert.EqualValues(t, 1, issued.Load(), "the token is kept")
	s.keeps("app-secret", doubles.SMTPToken)
}

func TestOnlyADeadRecipientEndsTheTriesAndAdminsSeeEveryFailure(t *testing.T) {
	t.Parallel()
	for status, c := range map[string]struct {
		reply   smtp.SMTPError
		retried string
	}{
		"553 5.7.1": {smtp.SMTPError{Code: 553, EnhancedCode: smtp.EnhancedCode{5, 7, 1}, Message: "Sender address rejected: not owned by user"}, "true"},
		"550":       {smtp.SMTPError{Code: 550, EnhancedCode: smtp.NoEnhancedCode, Message: "relay not permitted"}, "true"},
		"550 5.1.1": {smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "User unknown in relay recipient table"}, "false"},
	} {
		t.Run(status, func(t *testing.T) {
			t.Parallel()
			server := doubles.NewSMTP(t, "none")
			server.Refusal.Store(&c.reply)
			s := start(harness.Embedded(t), server.Settings)
			admin := s.Admin()
			s.register("li", "li@example.com", password).Is(201)
			harness.Eventually(t, "the failure is recorded", func() bool { return admin.Get("/audit?action=email.fail").Is(200).Int("total") > 0 })
			assert.Equal(t, []string{"li@example.com", status, c.retried}, admin.Get("/audit?action=email.fail").Strs("items.0.[details.target_name,details.status,details.retried]"))
			server.Refusal.Store(nil)
			s.Store.Advance(time.Hour)
			s.drained()
			assert.Equal(t, c.retried == "true", len(server.Received()) == 1)
		})
	}
}

func TestAMailServersEndlessReplyIsCutOff(t *testing.T) {
	t.Parallel()
	listener := harness.Listen(t)
	s := start(harness.Embedded(t), Settings{
		"mail.from": "no-reply@example.com", "mail.smtp.host": "127.0.0.1", "mail.smtp.port": harness.Port(listener), "mail.smtp.security": "none",
	})
	s.register("li", "li@example.com", password).Is(201)
	connection, err := listener.Accept()
	require.NoError(t, err)
	defer func() { _ = connection.Close() }()
	_, _ = io.WriteString(connection, "220 "+strings.Repeat("x", 2<<20)) // The other side hangs up.
	s.logs("over the limit of 1 MiB")
}
