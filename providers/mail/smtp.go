// Package mail sends e-mail.
package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

const timeout = 20 * time.Second

// Message is one mail, in two forms.
type Message struct{ To, Subject, Text, HTML string }

// Sender delivers mail.
type Sender interface {
	SendMail(ctx context.Context, message Message) error
}

// ErrUndeliverable marks a failure that another try will not mend.
var ErrUndeliverable = errors.New("the address takes no mail")

// SMTP hands mail to a server, over a new connection each time.
type SMTP struct {
	settings config.Mail
	// tokens is nil without XOAUTH2. It keeps a token until that expires.
	tokens oauth2.TokenSource
}

// NewSMTP returns the sender for checked settings. It makes no call.
func NewSMTP(settings config.Mail) SMTP {
	sender := SMTP{settings: settings}
	if app := settings.SMTP.OAuth2; settings.SMTP.Auth == config.XOAuth2 {
		client := clientcredentials.Config{TokenURL: app.TokenURL, ClientID: app.ClientID, ClientSecret: string(app.ClientSecret), Scopes: strings.Fields(app.Scope)}
		sender.tokens = client.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, remote.Client()))
	}
	return sender
}

// SendMail implements Sender.
func (s SMTP) SendMail(ctx context.Context, message Message) error {
	composed := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := errors.Join(composed.From(s.settings.From), composed.To(message.To)); err != nil {
		return fmt.Errorf("%w: %w", ErrUndeliverable, err)
	}
	composed.Subject(message.Subject)
	composed.SetGenHeader("Auto-Submitted", "auto-generated")
	composed.SetBodyString(gomail.TypeTextPlain, message.Text)
	composed.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	// This closes the connection, which the library leaves open after some failures.
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	client, err := s.client(ctx)
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, composed)
	if composed.IsDelivered() {
		// The server has it; a failure to say goodbye must not send it again.
		return nil
	}
	if refusal, ok := errors.AsType[*gomail.SendError](err); ok && noSuchMailbox(refusal) {
		return fmt.Errorf("%w: %w", ErrUndeliverable, err)
	}
	return err
}

// client's connection lasts no longer than ctx.
func (s SMTP) client(ctx context.Context) (*gomail.Client, error) {
	server := s.settings.SMTP
	roots, err := server.Roots()
	if err != nil {
		return nil, err
	}
	secure := &tls.Config{ServerName: server.Host, RootCAs: roots, MinVersion: tls.VersionTLS12}
	dial := func(dialling context.Context, network, address string) (net.Conn, error) {
		connection, err := new(net.Dialer).DialContext(dialling, network, address)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = connection.Close() })
		limited := limitedConn{connection, remote.Limit(connection, remote.MaxReply)}
		if server.Security == config.ImplicitTLS {
			return tls.Client(limited, secure), nil
		}
		return limited, nil
	}
	options, err := s.authentication()
	if err != nil {
		return nil, err
	}
	return gomail.NewClient(server.Host, append(options,
		gomail.WithPort(server.Port), gomail.WithTimeout(timeout), gomail.WithTLSConfig(secure), gomail.WithDialContextFunc(dial),
		map[string]gomail.Option{
			// Mandatory: a server that does not offer STARTTLS gets nothing.
			config.StartTLS: gomail.WithTLSPolicy(gomail.TLSMandatory), config.ImplicitTLS: gomail.WithSSL(), config.NoTLS: gomail.WithTLSPolicy(gomail.NoTLS),
		}[server.Security])...)
}

// limitedConn bounds all that a server says, since an SMTP reply is read whole however long its lines are.
type limitedConn struct {
	net.Conn
	replies io.Reader
}

func (c limitedConn) Read(into []byte) (int, error) { return c.replies.Read(into) }

func (s SMTP) authentication() ([]gomail.Option, error) {
	server := s.settings.SMTP
	if server.Username == "" {
		return nil, nil
	}
	mechanism, password := gomail.WithSMTPAuth(gomail.SMTPAuthType(strings.ToUpper(server.Auth))), string(server.Password)
	switch server.Auth {
	case config.AutoAuth:
		// Servers list mechanisms that their store of passwords cannot serve. These two always can, and go under TLS.
		mechanism = gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin)
	case config.XOAuth2:
		token, err := s.tokens.Token()
		if err != nil {
			return nil, fmt.Errorf("mail.smtp.oauth2 got no token: %s", models.Clip(err.Error(), 300))
		}
		password = token.AccessToken
	}
	return []gomail.Option{mechanism, gomail.WithUsername(server.Username), gomail.WithPassword(password)}, nil
}
