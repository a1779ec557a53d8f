package app

import (
	"authcenter/config"
	"authcenter/handlers/api"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/services/people/account"
	"authcenter/services/people/federation"
	"authcenter/services/people/login"
	"authcenter/services/people/mfa"
	"authcenter/services/people/password"
	"authcenter/services/people/phonecode"
	"authcenter/services/people/qrlogin"
	"authcenter/services/people/userimport"
	"authcenter/services/platform/keys"
)

// PeopleWing is accounts, and the ways to sign in to them.
type PeopleWing struct {
	Hasher     *password.Hasher
	Codes      *phonecode.Service
	Login      *login.Service
	Accounts   *account.Service
	MFA        *mfa.Service
	Federation *federation.Service
	QR         *qrlogin.Service
	Transfer   *userimport.Service
}

func newHasher(cfg *config.Config) *password.Hasher {
	return password.NewHasher(password.Deps{Cost: cfg.Security.BcryptCost, MinLength: cfg.Security.PasswordMinLength, Rules: cfg.Password})
}

func (a *App) wirePeople() {
	cfg, brand := a.Config, a.Config.Branding.Name
	texts, _ := a.senders()
	a.Hasher = newHasher(cfg)
	a.Codes = phonecode.NewService(phonecode.Deps{Sender: texts, Brand: brand, Vault: a.Vault, Counters: a.store.Counters, Config: cfg, Clock: a.Clock})
	a.Login = login.NewService(login.Deps{
		Store: a.store, Hasher: a.Hasher, Authz: a.Authz, Sessions: a.Sessions, Codes: a.Codes, Vault: a.Vault, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	})
	a.Accounts = account.NewService(account.Deps{
		Store: a.store, Authz: a.Authz, Sessions: a.Sessions, Login: a.Login, Hasher: a.Hasher, Guard: a.Guard, Tenants: a.Tenants,
		Codes: a.Codes, Mailer: a.Mailer, Vault: a.Vault, Jobs: a.Jobs, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	})
	a.MFA = mfa.NewService(mfa.Deps{
		Accounts: a.Accounts, Store: a.store, Changes: a.Changes, Sessions: a.Sessions, Tenants: a.Tenants, Mailer: a.Mailer, Vault: a.Vault,
		Login: a.Login, Sealer: keys.SecretsOf(cfg.JWT).Sealer("totp"), Brand: brand, Config: cfg, Clock: a.Clock, Log: a.Log,
	})
	a.Federation = federation.NewService(federation.Deps{
		Accounts: a.Accounts, Store: a.store, Sessions: a.Sessions, Vault: a.Vault, Login: a.Login, Config: cfg, Clock: a.Clock,
	})
	a.QR = qrlogin.NewService(qrlogin.Deps{Accounts: a.Accounts, Sessions: a.Sessions, Vault: a.Vault, Audit: a.Audit, Config: cfg, Clock: a.Clock})
	a.Transfer = userimport.NewService(userimport.Deps{
		Store: a.store, Authz: a.Authz, Guard: a.Guard, Hasher: a.Hasher, Audit: a.Audit, Clock: a.Clock, Region: cfg.SMS.DefaultRegion,
		Budget: a.Budget, Jobs: a.Jobs, Sealer: keys.SecretsOf(cfg.JWT).Sealer("upload"),
	})
}

func (a *App) mountPeople(routes *router.Router, rest *api.API) {
	auth := api.Auth{Accounts: a.Accounts, Login: a.Login, Sessions: a.Sessions, Config: a.Config}
	auth.Mount(rest)
	api.Me{Accounts: a.Accounts, Sessions: a.Sessions}.Mount(rest)
	api.Methods{Auth: auth, MFA: a.MFA, Federation: a.Federation, QR: a.QR}.Mount(rest)
	api.Users{Accounts: a.Accounts, Sessions: a.Sessions, Authz: a.Authz}.Mount(rest)
	api.Sessions{Accounts: a.Accounts}.Mount(rest)
	api.Transfer{Transfer: a.Transfer}.Mount(rest)
	pages.Methods{
		SignIn: pages.SignIn{Login: a.Login, Accounts: a.Accounts}, Codes: a.Codes, Tenants: a.Tenants,
		MFA: a.MFA, Federation: a.Federation, QR: a.QR, Overview: a.console().Security,
	}.Mount(a.site(routes))
}
