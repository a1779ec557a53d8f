package api

import (
	"context"
	"encoding/json"
	"regexp"

	"github.com/danielgtaylor/huma/v2"
	"github.com/gin-gonic/gin"

	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/idempotency"
)

const (
	keyHeader      = "Idempotency-Key"
	replayedHeader = "Idempotency-Replayed"
)

var keyForm = regexp.MustCompile(`^[ -~]{1,255}$`)

// Retry lets an operation take an Idempotency-Key, and says what a retry does when no reply was kept.
type Retry struct{ object *idempotency.Object }

// Repeats is for an operation that ends the same however often it runs.
func Repeats() *Retry { return &Retry{} }

// Creates is for an operation whose service gives the new object the id from models.RequestedID.
// find answers as the operation would have, or fails with NotFound.
func Creates[Out any](action audit.Action, find func(context.Context, *ByID) (*Out, error)) *Retry {
	return &Retry{&idempotency.Object{Action: action, Find: func(ctx context.Context, id models.ID) (json.RawMessage, error) {
		return encodeOutput(find(ctx, &ByID{ID(id)}))
	}}}
}

// UnderOwnIDs is for an object whose failed try is purged by its id, which the next try therefore cannot have.
func (r *Retry) UnderOwnIDs() *Retry {
	r.object.OwnID = true
	return r
}

func encodeOutput[Out any](out *Out, err error) (json.RawMessage, error) {
	if err != nil {
		return nil, err
	}
	return json.Marshal(out)
}

type keyedRequest struct{}

// takeKey checks the header, and leaves the request where the handler finds it. It reports whether it has refused.
func takeKey(c *gin.Context) bool {
	keys := c.Request.Header.Values(keyHeader)
	if len(keys) > 1 || len(keys) == 1 && !keyForm.MatchString(keys[0]) {
		problem.Abort(c, models.InvalidParams.Field(keyHeader, "must be sent once, with 1 to 255 printable ASCII characters"))
		return true
	}
	if len(keys) == 1 {
		c.Request = c.Request.WithContext(context.WithValue(c.Request.Context(), keyedRequest{}, c))
	}
	return false
}

func retried[In, Out any](retries *idempotency.Service, op Op, handler func(context.Context, *In) (*Out, error)) func(context.Context, *In) (*Out, error) {
	return func(ctx context.Context, in *In) (*Out, error) {
		c, keyed := ctx.Value(keyedRequest{}).(*gin.Context)
		if !keyed {
			return handler(ctx, in)
		}
		caller := middleware.Caller(ctx)
		reply, replayed, err := retries.Do(ctx, idempotency.Request{
			Tenant: caller.Tenant, Caller: []string{string(caller.User.ID), caller.ClientID}, Key: c.GetHeader(keyHeader),
			Input: []any{op.ID, in}, Object: op.Retry.object,
			Run: func(ctx context.Context) (json.RawMessage, error) { return encodeOutput(handler(ctx, in)) },
		})
		if err != nil {
			return nil, err
		}
		if replayed {
			c.Header(replayedHeader, "true")
		}
		out := new(Out)
		return out, json.Unmarshal(reply, out)
	}
}

func keyParameter() *huma.Param {
	return &huma.Param{
		Name: keyHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeString, MinLength: new(1), MaxLength: new(255)},
		Description: "A value that you choose for this request, such as a UUID. For 24 hours, the same request with the same key " +
			"creates nothing more, and gets the first reply with `" + replayedHeader + ": true`. So it is safe to retry after a 503 or no answer.",
	}
}
