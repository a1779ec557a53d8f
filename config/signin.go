package config

import (
	"net"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"
)

// SignInSettings are the sections of the ways to sign in.
type SignInSettings struct {
	SignIn    SignIn     `mapstructure:"sign_in"`
	Account   Account    `mapstructure:"account"`
	Password  Password   `mapstructure:"password"`
	MFA       MFA        `mapstructure:"mfa"`
	SMS       SMS        `mapstructure:"sms"`
	Mail      Mail       `mapstructure:"mail"`
	Providers []Provider `mapstructure:"providers"`
}

// SignIn covers the methods that need no outside service.
type SignIn struct {
	QR       bool `mapstructure:"qr"`
	Passkeys bool `mapstructure:"passkeys"`
	// Recent is how long after signing in a person may change their ways in.
	Recent time.Duration `mapstructure:"recent"`
}

// Password is the life of a password. Its length and cost are in Security.
type Password struct {
	RequiredClasses []string `mapstructure:"required_classes"`
	// History is how many passwords, the current one included, cannot be chosen again.
	History int           `mapstructure:"history"`
	MaxAge  time.Duration `mapstructure:"max_age"`
	// TemporaryMaxAge is how long a password that must be changed still works.
	TemporaryMaxAge time.Duration `mapstructure:"temporary_max_age"`
	// AvoidWords count for as little in a password as the most common ones do.
	AvoidWords []string `mapstructure:"avoid_words"`
	// BlocklistPath is a text file of passwords that are refused.
	BlocklistPath   string   `mapstructure:"blocklist_path"`
	Pepper          Secret   `mapstructure:"pepper"`
	PreviousPeppers []Secret `mapstructure:"previous_peppers"`
}

// MFA says who must have a second factor.
type MFA struct {
	RequiredRoles []string `mapstructure:"required_roles"`
}

// Any, in a list of roles or regions, stands for all of them.
const Any = "*"

const (
	// Each remembered password costs one hash at every change.
	maxPasswordHistory = 24
	minPepperBytes     = 16
)

func signInDefaults() SignInSettings {
	return SignInSettings{
		SignIn: SignIn{QR: true, Passkeys: true, Recent: 10 * time.Minute}, Account: Account{EditableFields: accountFields()},
		SMS: smsDefaults(), Mail: mailDefaults(),
	}
}

func (c *Config) validateSignIn(found *problems) {
	found.require(c.SignIn.Recent >= time.Second, "sign_in.recent", "must be at least 1s")
	c.Account.validate(found)
	c.Password.validate(found)
	c.validateSMS(found)
	c.validateMail(found)
	c.validateProviders(found)
}

func (p Password) validate(found *problems) {
	for _, class := range p.RequiredClasses {
		found.oneOf("password.required_classes", class, "lower", "upper", "digit", "symbol")
	}
	found.require(p.History >= 0 && p.History <= maxPasswordHistory, "password.history", "must be from 0 to %d", maxPasswordHistory)
	found.require(p.MaxAge == 0 || p.MaxAge >= time.Second, "password.max_age", "must be at least 1s, or 0 for passwords that never expire")
	found.require(p.TemporaryMaxAge == 0 || p.TemporaryMaxAge >= time.Second, "password.temporary_max_age", "must be at least 1s, or 0 for no limit")
	if p.BlocklistPath != "" {
		file, err := os.Stat(p.BlocklistPath)
		found.require(err == nil && !file.IsDir(), "password.blocklist_path", "must name a file that exists")
	}
	found.require(p.Pepper == "" || len(p.Pepper) >= minPepperBytes, "password.pepper", "must be %d bytes or more", minPepperBytes)
}

// requireService checks the address of an outside service, to which secrets are sent.
func (c *Config) requireService(found *problems, key, address string) {
	if _, ok := OriginOf(address); !ok {
		found.add(key, "must be an http or https address")
		return
	}
	parsed, _ := url.Parse(address)
	local := slices.Contains([]string{"localhost", "127.0.0.1", "::1"}, parsed.Hostname())
	found.require(parsed.Scheme == "https" || local || !c.Server.Production(), key, "production needs an https address")
}

// requireAll reports each of a section's settings that is empty.
func requireAll(found *problems, section, reason string, values map[string]string) {
	for name, value := range sorted(values) {
		found.require(value != "", section+"."+name, "is required %s", reason)
	}
}

// SMSWorks reports whether codes can be sent: by a sender, or in development to the outbox.
func (c *Config) SMSWorks() bool { return c.SMS.Sender != "" || !c.Server.Production() }

// MailWorks is SMSWorks for e-mail.
func (c *Config) MailWorks() bool { return c.Mail.SMTP.Host != "" || !c.Server.Production() }

// PasskeyDomain is the domain that passkeys are tied to. It is empty if they are off,
// or if browsers would refuse them: on an IP address, or over plain HTTP beyond localhost.
func (c *Config) PasskeyDomain() string {
	public, err := url.Parse(c.Server.Origin())
	if err != nil || !c.SignIn.Passkeys || net.ParseIP(public.Hostname()) != nil {
		return ""
	}
	if host := public.Hostname(); host == "localhost" || strings.HasSuffix(host, ".localhost") || c.Server.HTTPS() && strings.Contains(host, ".") {
		return host
	}
	return ""
}
