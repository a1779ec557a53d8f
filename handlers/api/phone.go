package api

import (
	"context"
	"math"
	"net/http"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/services/people/phonecode"
)

func (h Methods) mountPhone(open, own Section) {
	Register(open, Op{
		ID: "sendCode", Route: "POST /auth/sms/send", Summary: "Send a code to a phone", Status: http.StatusAccepted,
		Description: "The reply is the same whether or not the number has an account. In development without a sender, the message is in `outbox/` under `data_dir`.",
		Access:      middleware.Public(), Limit: router.Login,
	}, h.sendCode)
	Register(own, Op{
		ID: "bindPhone", Route: "POST /me/phone", Summary: "Add or change my phone number", Description: "Takes a code sent for the purpose `bind`.",
		Access: middleware.SignedIn(), Limit: router.Login,
	}, h.bindPhone)
	Register(own, Op{ID: "unbindPhone", Route: "DELETE /me/phone", Summary: "Remove my phone number", Access: middleware.SignedIn()}, h.unbindPhone)
}

// SendCodeRequest asks for a code.
type SendCodeRequest struct {
	Phone   string            `json:"phone" maxLength:"64" doc:"Read in sms.default_region unless it has a country code." example:"+8613800138000"`
	Purpose phonecode.Purpose `json:"purpose" enum:"login,register,bind"`
	Tenant  string            `json:"tenant,omitempty" maxLength:"64" example:"default"`
}

// CodeSent gives two times, in seconds.
type CodeSent struct {
	ExpiresIn int `json:"expires_in" example:"300"`
	ResendIn  int `json:"resend_in" example:"60"`
}

func (h Methods) sendCode(ctx context.Context, in *struct{ Body SendCodeRequest }) (*Reply[CodeSent], error) {
	settings := h.Config.SMS
	return &Reply[CodeSent]{CodeSent{ExpiresIn: int(settings.CodeExpire.Seconds()), ResendIn: int(math.Ceil(settings.ResendWait.Seconds()))}},
		h.Login.SendCode(ctx, phonecode.Target{Tenant: in.Body.Tenant, Phone: in.Body.Phone, Purpose: in.Body.Purpose})
}

// BindPhoneRequest proves a number.
type BindPhoneRequest struct {
	Phone string `json:"phone" maxLength:"64" example:"+8613800138000"`
	Code  string `json:"code" minLength:"1" maxLength:"64" example:"123456"`
}

func (h Methods) bindPhone(ctx context.Context, in *struct{ Body BindPhoneRequest }) (*Reply[User], error) {
	return Show(ViewUser)(h.Accounts.BindPhone(ctx, middleware.Caller(ctx), in.Body.Phone, in.Body.Code))
}

func (h Methods) unbindPhone(ctx context.Context, _ *Nothing) (*Nothing, error) {
	return nil, h.Accounts.UnbindPhone(ctx, middleware.Caller(ctx))
}
