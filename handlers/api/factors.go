package api

import (
	"context"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/services/people/login"
	"authcenter/services/people/mfa"
)

func (h Methods) mountFactors(open, own Section) {
	signedIn := middleware.SignedIn()
	Register(open, Op{
		ID: "verifyMFA", Route: "POST /auth/mfa/verify", Summary: "Finish signing in with a code", Access: middleware.Public(), Limit: router.Login,
		Description: "Takes a code from the authenticator app, or a recovery code.",
	}, h.verifyFactor)
	Register(open, Op{
		ID: "enrollMFA", Route: "POST /auth/mfa/enroll", Summary: "Set up an authenticator app while signing in", Access: middleware.Public(), Limit: router.Login,
		Description: "For the method `totp_enrollment`. Confirm with POST /auth/mfa/verify.",
	}, h.enrolAtStep)
	Register(own, Op{ID: "beginTOTP", Route: "POST /me/mfa/totp", Summary: "Begin setting up an authenticator app", Access: signedIn}, h.beginTOTP)
	Register(own, Op{
		ID: "confirmTOTP", Route: "POST /me/mfa/totp/confirm", Summary: "Turn the authenticator app on", Access: signedIn, Limit: router.Login,
	}, h.confirmTOTP)
	Register(own, Op{ID: "removeTOTP", Route: "DELETE /me/mfa/totp", Summary: "Remove my authenticator app", Access: signedIn}, h.removeTOTP)
	Register(own, Op{ID: "renewRecoveryCodes", Route: "POST /me/mfa/recovery-codes", Summary: "Replace my recovery codes", Access: signedIn}, h.renewRecoveryCodes)
}

// MFAStep names a sign-in that waits for a second factor.
type MFAStep struct {
	MFAToken string `json:"mfa_token" minLength:"1" maxLength:"256"`
}

// FactorCode is a code from an app, or a recovery code.
type FactorCode struct {
	Code string `json:"code" minLength:"1" maxLength:"64" example:"123456"`
}

// VerifyMFARequest answers MFA_REQUIRED.
type VerifyMFARequest struct {
	MFAStep
	FactorCode
	Delivery
}

func (h Methods) verifyFactor(ctx context.Context, in *signInInput[VerifyMFARequest]) (*tokensOutput, error) {
	var codes []string
	out, err := h.admit(ctx, in.Browser, in.Body.Delivery, func() (proof *login.Proof, err error) {
		proof, codes, err = h.MFA.Verify(ctx, in.Body.MFAToken, in.Body.Code)
		return proof, err
	})
	if err == nil {
		out.Body.RecoveryCodes = codes
	}
	return out, err
}

// TOTPSetup is one secret in three forms.
type TOTPSetup struct {
	Secret string `json:"secret" doc:"Base32, to type in."`
	URL    string `json:"otpauth_url"`
	Image  string `json:"qr_image" doc:"A PNG of otpauth_url, as a data: address."`
}

func viewSetup(setup *mfa.Setup) TOTPSetup { return TOTPSetup(*setup) }

func (h Methods) enrolAtStep(ctx context.Context, in *struct{ Body MFAStep }) (*Reply[TOTPSetup], error) {
	return Show(viewSetup)(h.MFA.BeginTOTPAtStep(ctx, in.Body.MFAToken))
}

func (h Methods) beginTOTP(ctx context.Context, _ *Nothing) (*Reply[TOTPSetup], error) {
	return Show(viewSetup)(h.MFA.BeginTOTP(ctx, middleware.Caller(ctx)))
}

// RecoveryCodes are shown once.
type RecoveryCodes struct {
	Codes []string `json:"recovery_codes,omitempty" doc:"Made with the first factor, and on request."`
}

func (h Methods) confirmTOTP(ctx context.Context, in *struct{ Body FactorCode }) (*Reply[RecoveryCodes], error) {
	codes, err := h.MFA.ConfirmTOTP(ctx, middleware.Caller(ctx), in.Body.Code)
	return &Reply[RecoveryCodes]{RecoveryCodes{codes}}, err
}

func (h Methods) removeTOTP(ctx context.Context, _ *Nothing) (*Nothing, error) {
	return nil, h.MFA.RemoveTOTP(ctx, middleware.Caller(ctx))
}

func (h Methods) renewRecoveryCodes(ctx context.Context, _ *Nothing) (*Reply[RecoveryCodes], error) {
	codes, err := h.MFA.RenewRecoveryCodes(ctx, middleware.Caller(ctx))
	return &Reply[RecoveryCodes]{RecoveryCodes{codes}}, err
}
