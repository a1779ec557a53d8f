// Package mail sends e-mail.
package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	gomail "github.com/wneessen/go-mail"

	"authcenter/config"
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
type SMTP struct{ Settings config.Mail }

// SendMail implements Sender.
func (s SMTP) SendMail(ctx context.Context, message Message) error {
	composed := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := errors.Join(composed.From(s.Settings.From), composed.To(message.To)); err != nil {
		return fmt.Errorf("%w: %w", ErrUndeliverable, err)
	}
	composed.Subject(message.Subject)
	composed.SetGenHeader("Auto-Submitted", "auto-generated")
	composed.SetBodyString(gomail.TypeTextPlain, message.Text)
	composed.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	client, err := s.client()
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, composed)
	if composed.IsDelivered() {
		// The server has it; a failure to say goodbye must not send it again.
		return nil
	}
	if refusal, ok := errors.AsType[*gomail.SendError](err); ok && refusal.Reason == gomail.ErrSMTPRcptTo && refusal.ErrorCode() >= 550 {
		return fmt.Errorf("%w: %w", ErrUndeliverable, err)
	}
	return err
}

func (s SMTP) client() (*gomail.Client, error) {
	server := s.Settings.SMTP
	roots, err := server.Roots()
	if err != nil {
		return nil, err
	}
	options := []gomail.Option{
		gomail.WithPort(server.Port), gomail.WithTimeout(timeout),
		gomail.WithTLSConfig(&tls.Config{ServerName: server.Host, RootCAs: roots, MinVersion: tls.VersionTLS12}),
		map[string]gomail.Option{
			// Mandatory: a server that does not offer STARTTLS gets nothing.
			config.StartTLS: gomail.WithTLSPolicy(gomail.TLSMandatory), config.ImplicitTLS: gomail.WithSSL(), config.NoTLS: gomail.WithTLSPolicy(gomail.NoTLS),
		}[server.Security],
	}
	if server.Username != "" {
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthAutoDiscover), gomail.WithUsername(server.Username), gomail.WithPassword(string(server.Password)))
	}
	return gomail.NewClient(server.Host, options...)
}
