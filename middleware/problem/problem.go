// Package problem is the one place where an error becomes an HTTP reply (RFC 9457).
package problem

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"authcenter/models"
)

const contentType = "application/problem+json"

// Problem is the body of every error reply.
type Problem struct {
	Status        int                 `json:"status" example:"400"`
	Title         string              `json:"title" example:"Bad Request"`
	Detail        string              `json:"detail" example:"email: must be an e-mail address"`
	Code          models.Code         `json:"code" doc:"Stable; branch on this." example:"INVALID_PARAMS"`
	RequestID     string              `json:"request_id" doc:"Also in the X-Request-Id header, the log and the audit record."`
	Errors        []models.FieldError `json:"errors,omitempty" doc:"Each bad field."`
	Valid         *bool               `json:"valid,omitempty" doc:"From verify: whether the token is good."`
	Allowed       *bool               `json:"allowed,omitempty" doc:"From verify: false."`
	Reason        string              `json:"reason,omitempty" doc:"From verify: why the action is denied."`
	MFAToken      string              `json:"mfa_token,omitempty" doc:"With MFA_REQUIRED: for POST /auth/mfa/verify."`
	Methods       []string            `json:"methods,omitempty" doc:"With MFA_REQUIRED: the second factors that will do."`
	PasswordToken string              `json:"password_token,omitempty" doc:"With PASSWORD_EXPIRED: for setting a new password."`
	Counts        map[string]int64    `json:"counts,omitempty" doc:"With a refused deletion: what is in the way."`
	// Said is Detail with its id and arguments, for pages.
	Said *models.Message `json:"-"`
}

func (p *Problem) Error() string { return p.Detail }

// GetStatus implements huma.StatusError.
func (p *Problem) GetStatus() int { return p.Status }

// ContentType implements huma.ContentTypeFilter.
func (*Problem) ContentType(string) string { return contentType }

type extended struct {
	error
	extend func(*Problem)
}

func (e extended) Unwrap() error { return e.error }

// Extend adds fields to the reply that err will become.
func Extend(err error, extend func(*Problem)) error { return extended{err, extend} }

// From builds the reply for an error, sets the headers that go with it and hands
// the error to the access log. Only a models.Error has a text that may be shown.
func From(c *gin.Context, err error) *Problem {
	public, known := errors.AsType[*models.Error](err)
	switch {
	case known && public.Code == models.PermissionDenied && c.Request.Context().Err() != nil:
		// Policies that ran out of time have refused, but not decided.
		public = models.Outage(err)
	case known:
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		public = models.Outage(err)
	default:
		public = models.Internal.New("Something went wrong on our side. Quote the request id when you report it.")
	}
	_ = c.Error(err)
	status := StatusOf(public.Code)
	if public.RetryAfter > 0 {
		c.Header("Retry-After", strconv.Itoa(int(math.Ceil(public.RetryAfter.Seconds()))))
	}
	if status == http.StatusUnauthorized {
		c.Header("WWW-Authenticate", `Bearer realm="authcenter"`)
	}
	reply := &Problem{
		Status: status, Title: http.StatusText(status), Detail: public.Detail, Code: public.Code,
		RequestID: models.OriginOf(c.Request.Context()).RequestID, Errors: public.Fields, Said: public.Said,
	}
	if extra, ok := errors.AsType[extended](err); ok {
		extra.extend(reply)
	}
	return reply
}

// Renderer writes a problem in a route's own form, such as a page.
type Renderer func(*gin.Context, *Problem)

type rendererKey struct{}

// RenderWith makes Abort use render for the rest of the request.
func RenderWith(render Renderer) gin.HandlerFunc {
	return func(c *gin.Context) { c.Set(rendererKey{}, render) }
}

// Abort answers with an error and stops the chain.
func Abort(c *gin.Context, err error) {
	c.Abort()
	reply := From(c, err)
	if value, set := c.Get(rendererKey{}); set {
		value.(Renderer)(c, reply)
		return
	}
	c.Header("Content-Type", contentType)
	c.Status(reply.Status)
	_ = json.NewEncoder(c.Writer).Encode(reply) // A client that has gone needs no reply.
}
