package app

import (
	"path/filepath"

	"authcenter/handlers/api"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/providers/mail"
	"authcenter/providers/outbox"
	"authcenter/providers/sms"
	"authcenter/services/people/account"
	"authcenter/services/people/federation"
	"authcenter/services/people/login"
	"authcenter/services/people/mfa"
	"authcenter/services/people/password"
	"authcenter/services/people/phonecode"
	"authcenter/services/people/qrlogin"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/notify"
)

// OutboxFolder, in data_dir, receives the messages of a development server that has no sender.
const OutboxFolder = "outbox"

// SignInServices are the services of the ways to sign in beside a password.
type SignInServices struct {
	Mailer     *notify.Mailer
	MFA        *mfa.Service
	Federation *federation.Service
	QR         *qrlogin.Service
}

func (a *App) wireSignIn() {
	cfg, secrets, brand := a.Config, keys.SecretsOf(a.Config.JWT), a.Config.Branding.Name
	texts, letters := a.senders()
	codes := &phonecode.Service{Sender: texts, Brand: brand, Vault: a.Vault, Counters: a.Store.Counters, Config: cfg, Clock: a.Clock}
	a.Mailer = &notify.Mailer{
		Sender: letters, Brand: brand, Queue: a.Jobs, Counters: a.Store.Counters, Sealer: secrets.Sealer("mail"), Config: cfg, Clock: a.Clock, Log: a.Log,
	}
	a.Hasher = password.NewHasher(cfg.Security.BcryptCost, cfg.Security.PasswordMinLength).WithRules(cfg.Password)
	a.Login = &login.Service{
		Store: a.store, Hasher: a.Hasher, Authz: a.Authz, Sessions: a.Sessions, Codes: codes, Vault: a.Vault, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	}
	a.Accounts = &account.Service{
		Store: a.store, Changes: a.Changes, Authz: a.Authz, Sessions: a.Sessions, Login: a.Login, Hasher: a.Hasher, Guard: a.Guard, Tenants: a.Tenants,
		Codes: codes, Mailer: a.Mailer, Vault: a.Vault, Jobs: a.Jobs, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	}
	a.MFA = &mfa.Service{Accounts: a.Accounts, Login: a.Login, Sealer: secrets.Sealer("totp"), Brand: brand}
	a.Federation = federation.NewService(a.Accounts)
	a.QR = &qrlogin.Service{Accounts: a.Accounts}
	a.Mailer.HandleJobs()
	a.Accounts.HandleJobs()
}

// senders are nil in production unless configured: codes and links never go to files there.
func (a *App) senders() (texts sms.Sender, letters mail.Sender) {
	cfg := a.Config
	if !cfg.Server.Production() {
		folder := outbox.Folder{Path: filepath.Join(cfg.DataDir, OutboxFolder), Log: a.Log}
		texts, letters = folder, folder
	}
	if cfg.SMS.Sender != "" {
		texts = sms.New(cfg.SMS, a.Clock)
	}
	if cfg.Mail.SMTP.Host != "" {
		letters = mail.SMTP{Settings: cfg.Mail}
	}
	return texts, letters
}

func (a *App) mountSignIn(routes *router.Router, rest *api.API) {
	auth := api.Auth{Accounts: a.Accounts, Login: a.Login, Sessions: a.Sessions, Config: a.Config}
	auth.Mount(rest)
	api.Me{Accounts: a.Accounts, Sessions: a.Sessions}.Mount(rest)
	api.Methods{Auth: auth, MFA: a.MFA, Federation: a.Federation, QR: a.QR}.Mount(rest)
	pages.Methods{
		SignIn: pages.SignIn{Login: a.Login, Accounts: a.Accounts}, MFA: a.MFA, Federation: a.Federation, QR: a.QR, Overview: a.console().Security,
	}.Mount(a.site(routes))
}
