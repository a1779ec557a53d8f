package api

import (
	"context"

	"authcenter/config"
	"authcenter/middleware"
	"authcenter/services/people/federation"
	"authcenter/services/people/mfa"
	"authcenter/services/people/qrlogin"
)

// Methods are the ways to sign in beside a password, and the upkeep of one's own.
type Methods struct {
	Auth
	MFA        *mfa.Service
	Federation *federation.Service
	QR         *qrlogin.Service
}

// Mount adds the operations.
func (h Methods) Mount(a *API) {
	open := a.Section("More ways to sign in", "Codes, links, second factors, passkeys, outside providers and QR codes. "+stepsNote)
	own := a.Section("My ways to sign in", "A change needs a sign-in within `sign_in.recent`; otherwise the reply is 403 `RECENT_SIGN_IN_REQUIRED`.")
	Register(open, Op{ID: "listMethods", Route: "GET /auth/methods", Summary: "List the ways to sign in that are set up", Access: middleware.Public()}, h.offered)
	Register(own, Op{ID: "getMySecurity", Route: "GET /me/security", Summary: "List my ways to sign in", Access: middleware.SignedIn()}, h.security)
	h.mountPhone(open, own)
	h.mountMail(open, own)
	h.mountFactors(open, own)
	h.mountPasskeys(open, own)
	h.mountProviders(open, own)
	h.mountQR(open)
}

// OfferedMethods says what a sign-in screen should show. A password always works.
type OfferedMethods struct {
	Registration      string            `json:"registration" enum:"open,verified,closed"`
	PhoneRegistration bool              `json:"phone_registration"`
	SMS               bool              `json:"sms"`
	Email             bool              `json:"email"`
	Passkey           bool              `json:"passkey"`
	QR                bool              `json:"qr"`
	Providers         []OfferedProvider `json:"providers"`
}

// OfferedProvider is an outside provider.
type OfferedProvider struct {
	Name        string `json:"name" example:"wechat"`
	Type        string `json:"type" example:"wechat"`
	DisplayName string `json:"display_name" example:"WeChat"`
}

func (h Methods) offered(context.Context, *Nothing) (*Reply[OfferedMethods], error) {
	cfg := h.Config
	return &Reply[OfferedMethods]{OfferedMethods{
		Registration: cfg.Registration.Mode, PhoneRegistration: cfg.SMSWorks() && cfg.Registration.TakesPhones(),
		SMS: cfg.SMSWorks(), Email: cfg.MailWorks(), Passkey: cfg.PasskeyDomain() != "", QR: cfg.SignIn.QR,
		Providers: Views(cfg.Providers, func(p config.Provider) OfferedProvider {
			return OfferedProvider{Name: p.Name, Type: p.Type, DisplayName: p.DisplayName}
		}),
	}}, nil
}

// Security is the caller's ways to sign in, beside the address and phone in GET /me.
type Security struct {
	HasPassword       bool       `json:"has_password"`
	TOTP              bool       `json:"totp"`
	Passkeys          []Passkey  `json:"passkeys"`
	RecoveryCodesLeft int        `json:"recovery_codes_left"`
	Identities        []Identity `json:"identities"`
	MFARequired       bool       `json:"mfa_required" doc:"Whether one of the caller's roles demands a second factor."`
	RecentSignIn      bool       `json:"recent_sign_in" doc:"Whether this session may make changes now."`
}

func (h Methods) security(ctx context.Context, _ *Nothing) (*Reply[Security], error) {
	caller := middleware.Caller(ctx)
	user, err := h.Accounts.Get(ctx, caller.Tenant.ID, caller.User.ID)
	if err != nil {
		return nil, err
	}
	return &Reply[Security]{Security{
		HasPassword: user.PasswordHash != "", TOTP: user.TOTP != nil, RecoveryCodesLeft: len(user.RecoveryCodes),
		Passkeys: Views(user.Passkeys, viewPasskey), Identities: Views(user.Identities, viewIdentity),
		MFARequired: h.Login.NeedsFactor(caller.Subject), RecentSignIn: h.Accounts.RequireRecent(caller) == nil,
	}}, nil
}
