package config

import (
	"crypto/x509"
	"errors"
	"net/mail"
	"time"
)

// Mail covers the messages sent to e-mail addresses.
type Mail struct {
	From         string        `mapstructure:"from"`
	VerifyExpire time.Duration `mapstructure:"verify_expire"`
	ResetExpire  time.Duration `mapstructure:"reset_expire"`
	// HourlyLimit is how many links one client address may have sent to one mailbox.
	HourlyLimit int64 `mapstructure:"hourly_limit"`
	SMTP        SMTP  `mapstructure:"smtp"`
}

// The values of mail.smtp.security.
const (
	StartTLS    = "starttls"
	ImplicitTLS = "tls"
	NoTLS       = "none"
)

// SMTP is the server that takes our mail, if Host is set.
type SMTP struct {
	Host     string `mapstructure:"host"`
	Port     int    `mapstructure:"port"`
	Security string `mapstructure:"security"`
	Username string `mapstructure:"username"`
	Password Secret `mapstructure:"password"`
	CAFile   string `mapstructure:"ca_file"`
	// Auth is a SASL mechanism in lower case, or AutoAuth.
	Auth   string     `mapstructure:"auth"`
	OAuth2 SMTPOAuth2 `mapstructure:"oauth2"`
}

// Values of mail.smtp.auth.
const (
	AutoAuth = "auto"
	XOAuth2  = "xoauth2"
)

// SMTPOAuth2 is the client that gets XOAUTH2's tokens, by its own credentials.
type SMTPOAuth2 struct {
	TokenURL     string `mapstructure:"token_url"`
	ClientID     string `mapstructure:"client_id"`
	ClientSecret Secret `mapstructure:"client_secret"`
	Scope        string `mapstructure:"scope"`
}

// Roots are the certificates to trust; nil means the system's.
func (s SMTP) Roots() (*x509.CertPool, error) {
	if s.CAFile == "" {
		return nil, nil
	}
	text, err := readText(s.CAFile)
	roots := x509.NewCertPool()
	if err == nil && !roots.AppendCertsFromPEM([]byte(text)) {
		err = errors.New("must hold certificates in PEM form")
	}
	return roots, err
}

func mailDefaults() Mail {
	return Mail{
		VerifyExpire: 24 * time.Hour, ResetExpire: 30 * time.Minute, HourlyLimit: 10,
		SMTP: SMTP{Security: StartTLS, Auth: AutoAuth, OAuth2: SMTPOAuth2{Scope: "https://outlook.office365.com/.default"}},
	}
}

func (c *Config) validateMail(found *problems) {
	found.require(c.Mail.VerifyExpire >= time.Second && c.Mail.VerifyExpire <= 168*time.Hour, "mail.verify_expire", "must be from 1s to 168h")
	found.require(c.Mail.ResetExpire >= time.Second && c.Mail.ResetExpire <= 24*time.Hour, "mail.reset_expire", "must be from 1s to 24h")
	found.require(c.Mail.HourlyLimit > 0, "mail.hourly_limit", "must be 1 or more")
	smtp := &c.Mail.SMTP
	found.oneOf("mail.smtp.security", smtp.Security, StartTLS, ImplicitTLS, NoTLS)
	if smtp.Host == "" {
		if c.Server.Production() && c.Registration.Mode == RegistrationVerified {
			c.Warnings = append(c.Warnings, "registration.mode is verified but mail.smtp.host is not set: new accounts stay pending until an admin makes them active")
		}
		return
	}
	if smtp.Port == 0 {
		smtp.Port = map[string]int{StartTLS: 587, ImplicitTLS: 465, NoTLS: 25}[smtp.Security]
	}
	found.require(smtp.Port >= 0 && smtp.Port <= 65535, "mail.smtp.port", "must be from 1 to 65535")
	_, err := mail.ParseAddress(c.Mail.From)
	found.require(err == nil, "mail.from", "must be an address such as AuthCenter <no-reply@example.com>")
	found.oneOf("mail.smtp.auth", smtp.Auth, AutoAuth, "plain", "login", "cram-md5", "scram-sha-1", "scram-sha-256", "ntlm", XOAuth2)
	if client := smtp.OAuth2; smtp.Auth == XOAuth2 {
		requireAll(found, "mail.smtp", "when mail.smtp.auth is xoauth2", map[string]string{
			"username": smtp.Username, "oauth2.client_id": client.ClientID, "oauth2.client_secret": string(client.ClientSecret),
		})
		c.requireService(found, "mail.smtp.oauth2.token_url", client.TokenURL)
	} else {
		found.require((smtp.Username == "") == (smtp.Password == ""), "mail.smtp", "needs both username and password, or neither")
		found.require(client.TokenURL == "", "mail.smtp.oauth2", "works only when mail.smtp.auth is xoauth2")
	}
	found.require(smtp.Username == "" || smtp.Security != NoTLS, "mail.smtp.security", "must be starttls or tls when there is a password to send")
	_, err = smtp.Roots()
	found.require(err == nil, "mail.smtp.ca_file", "%v", err)
}
