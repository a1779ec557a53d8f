package doubles

import (
	"crypto/tls"
	"encoding/pem"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/tests/harness"
)

const smtpUser, smtpPassword = "mailer", "smtp-secret"

// SMTPToken is the one that XOAUTH2 accepts.
const SMTPToken = "smtp-access-token"

// SMTP is a real mail server. With TLS it demands authentication. It has no mailbox called nobody.
type SMTP struct {
	// Settings make an instance use it.
	Settings harness.Settings
	// Busy makes it refuse for now.
	Busy atomic.Bool
	// Refusal, if set, is its reply to every recipient.
	Refusal atomic.Pointer[smtp.SMTPError]
	// Attempts counts the recipients that it was offered.
	Attempts atomic.Int64

	mutex    sync.Mutex
	received []Mail
}

// Mail is a message as it arrived.
type Mail struct {
	From, To, Data string
	Encrypted      bool
}

// NewSMTP starts a server for a value of mail.smtp.security.
func NewSMTP(t *testing.T, security string) *SMTP {
	// Borrowed for its certificate, which names 127.0.0.1.
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	caFile := filepath.Join(t.TempDir(), "ca.pem")
	require.NoError(t, os.WriteFile(caFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600))

	listener := harness.Listen(t)
	double := &SMTP{Settings: harness.Settings{
		"mail.from": "Example Auth <no-reply@example.com>", "mail.smtp.host": "127.0.0.1", "mail.smtp.port": harness.Port(listener), "mail.smtp.security": security,
	}}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		return &smtpSession{server: double, connection: c, trusted: security == config.NoTLS}, nil
	}))
	server.ErrorLog = log.New(io.Discard, "", 0)
	if security != config.NoTLS {
		server.TLSConfig = &tls.Config{Certificates: lender.TLS.Certificates, MinVersion: tls.VersionTLS12}
		double.Settings["mail.smtp.ca_file"], double.Settings["mail.smtp.username"], double.Settings["mail.smtp.password"] = caFile, smtpUser, smtpPassword
	}
	if security == config.ImplicitTLS {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return double
}

// Received is every message so far.
func (s *SMTP) Received() []Mail {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.received)
}

type smtpSession struct {
	server     *SMTP
	connection *smtp.Conn
	trusted    bool
	mail       Mail
}

// AuthMechanisms lists CRAM-MD5 as many servers do, whose hashed passwords cannot serve it.
func (*smtpSession) AuthMechanisms() []string { return []string{"CRAM-MD5", sasl.Plain, "XOAUTH2"} }

// xoauth2 is the server's side of XOAUTH2.
type xoauth2 struct{ session *smtpSession }

func (b xoauth2) Next(response []byte) (challenge []byte, done bool, err error) {
	if b.session.trusted = string(response) == "user="+smtpUser+"\x01auth=Bearer "+SMTPToken+"\x01\x01"; !b.session.trusted {
		return nil, true, smtp.ErrAuthFailed
	}
	return nil, true, nil
}

func (s *smtpSession) Auth(mechanism string) (sasl.Server, error) {
	switch mechanism {
	case "CRAM-MD5":
		return nil, smtp.ErrAuthFailed
	case "XOAUTH2":
		return xoauth2{s}, nil
	}
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.trusted = user == smtpUser && password == smtpPassword; !s.trusted {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *smtpSession) Mail(from string, _ *smtp.MailOptions) error {
	if !s.trusted {
		return smtp.ErrAuthRequired
	}
	s.mail = Mail{From: from}
	_, s.mail.Encrypted = s.connection.TLSConnectionState()
	return nil
}

func (s *smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	defer s.server.Attempts.Add(1)
	switch s.mail.To = to; {
	case s.server.Refusal.Load() != nil:
		return s.server.Refusal.Load()
	case s.server.Busy.Load():
		return &smtp.SMTPError{Code: 451, Message: "try again later"}
	case strings.HasPrefix(to, "nobody@"):
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	}
	return nil
}

func (s *smtpSession) Data(content io.Reader) error {
	data, err := io.ReadAll(content)
	s.mail.Data = string(data)
	s.server.mutex.Lock()
	defer s.server.mutex.Unlock()
	s.server.received = append(s.server.received, s.mail)
	return err
}

func (*smtpSession) Reset() {}

func (*smtpSession) Logout() error { return nil }
