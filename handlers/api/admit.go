package api

import (
	"context"
	"errors"

	"authcenter/middleware/problem"
	"authcenter/services/people/login"
)

const stepsNote = "If more is needed, the reply is 401 `MFA_REQUIRED` with `mfa_token` and `methods`, or 403 `PASSWORD_EXPIRED` with `password_token`."

// Delivery is in the body of every request that can end in a session.
type Delivery struct {
	Cookie bool `json:"cookie,omitempty" doc:"For browsers: put the refresh token in an HttpOnly cookie instead of the reply."`
}

type signInInput[T any] struct {
	Browser
	Body T
}

// admit is how every sign-in route ends. If prove gives no proof yet, the result is nil.
func (h Auth) admit(ctx context.Context, browser Browser, delivery Delivery, prove func() (*login.Proof, error)) (*tokensOutput, error) {
	if delivery.Cookie {
		if err := h.checkOrigin(browser); err != nil {
			return nil, err
		}
	}
	proof, err := prove()
	if err != nil || proof == nil {
		return nil, err
	}
	grant, err := h.Login.Admit(ctx, proof)
	if step, ok := errors.AsType[*login.Step](err); ok {
		return nil, problem.Extend(err, func(reply *problem.Problem) {
			if step.Stage == login.NewPassword {
				reply.PasswordToken = step.Token
			} else {
				reply.MFAToken, reply.Methods = step.Token, step.Methods
			}
		})
	} else if err != nil {
		return nil, err
	}
	return h.tokens(grant, delivery.Cookie), nil
}
