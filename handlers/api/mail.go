package api

import (
	"context"
	"net/http"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/services/people/login"
)

func (h Methods) mountMail(open, own Section) {
	public := middleware.Public()
	Register(open, Op{
		ID: "verifyEmail", Route: "POST /auth/email/verify", Summary: "Confirm an e-mail address", Access: public, Limit: router.Login,
		Description: "Takes the token of the link. A front end should send `password` too, so that nobody confirms a stranger's account by a click.",
	}, h.verifyEmail)
	Register(open, Op{
		ID: "forgotPassword", Route: "POST /auth/password/forgot", Summary: "Ask for a password reset link", Status: http.StatusAccepted,
		Description: "The reply is the same whether or not the address has an account.", Access: public, Limit: router.Register,
	}, h.forgotPassword)
	Register(open, Op{
		ID: "resetPassword", Route: "POST /auth/password/reset", Summary: "Set a password by a reset link", Access: public, Limit: router.Login,
		Description: "Ends every session and starts none.",
	}, h.resetPassword)
	Register(open, Op{
		ID: "renewPassword", Route: "POST /auth/password/renew", Summary: "Replace an expired or temporary password, and sign in", Access: public, Limit: router.Login,
	}, h.renewPassword)
	Register(own, Op{
		ID: "requestEmail", Route: "POST /me/email", Summary: "Verify or change my e-mail address", Status: http.StatusAccepted,
		Description: "Sends a link to the address. Nothing changes until it is confirmed.", Access: middleware.SignedIn(), Limit: router.Register,
	}, h.requestEmail)
}

// VerifyEmailRequest carries a link's token.
type VerifyEmailRequest struct {
	Token    string  `json:"token" minLength:"1" maxLength:"256"`
	Password *string `json:"password,omitempty" maxLength:"1024" doc:"If given, it must be the account's."`
}

func (h Methods) verifyEmail(ctx context.Context, in *struct{ Body VerifyEmailRequest }) (*Nothing, error) {
	_, err := h.Accounts.ConfirmAddress(ctx, in.Body.Token, in.Body.Password)
	return nil, err
}

// EmailRequest names an address.
type EmailRequest struct {
	Email string `json:"email" maxLength:"320" example:"lilei@example.com"`
}

// ForgotPasswordRequest names an account by its address.
type ForgotPasswordRequest struct {
	EmailRequest
	InTenant
}

// InTenant names a tenant.
type InTenant struct {
	Tenant string `json:"tenant,omitempty" maxLength:"64" example:"default"`
}

// Accepted says only that a request was taken.
type Accepted struct{}

func (h Methods) forgotPassword(ctx context.Context, in *struct{ Body ForgotPasswordRequest }) (*Reply[Accepted], error) {
	return &Reply[Accepted]{}, h.Accounts.ForgotPassword(ctx, in.Body.Tenant, in.Body.Email, "")
}

func (h Methods) requestEmail(ctx context.Context, in *struct{ Body EmailRequest }) (*Reply[Accepted], error) {
	return &Reply[Accepted]{}, h.Accounts.RequestAddress(ctx, middleware.Caller(ctx), in.Body.Email)
}

// ResetPasswordRequest carries a link's token and the new password.
type ResetPasswordRequest struct {
	Token    string `json:"token" minLength:"1" maxLength:"256"`
	Password string `json:"password" example:"fern-ladder-comet-17"`
}

func (h Methods) resetPassword(ctx context.Context, in *struct{ Body ResetPasswordRequest }) (*Nothing, error) {
	_, err := h.Accounts.ResetForgotten(ctx, in.Body.Token, in.Body.Password)
	return nil, err
}

// RenewPasswordRequest answers PASSWORD_EXPIRED.
type RenewPasswordRequest struct {
	PasswordToken string `json:"password_token" minLength:"1" maxLength:"256"`
	NewPassword   string `json:"new_password" example:"fern-ladder-comet-17"`
	Delivery
}

func (h Methods) renewPassword(ctx context.Context, in *signInInput[RenewPasswordRequest]) (*tokensOutput, error) {
	return h.admit(ctx, in.Browser, in.Body.Delivery, func() (*login.Proof, error) {
		return h.Accounts.RenewPassword(ctx, in.Body.PasswordToken, in.Body.NewPassword)
	})
}
