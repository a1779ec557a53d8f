package middleware

import (
	"context"
	"strings"

	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/tokens/session"
)

// Access says who may call a route. The zero value says nothing, and is refused at start.
type Access struct {
	declared bool
	// Open routes need no token.
	Open bool
	// Right, if set, is needed beside a token.
	Right *models.Right
	// Delegated routes also take the tokens that users give to applications.
	Delegated bool
	// Service routes take service tokens although they need no right.
	Service bool
	// OperatorOnly routes are about the whole installation, so only the default tenant may call them.
	OperatorOnly bool

	somewhere, recovery bool
	uses                []models.Right
}

// Public lets anyone call.
func Public() Access { return Access{declared: true, Open: true} }

// SignedIn lets any user call with their own token.
func SignedIn() Access { return Access{declared: true} }

// Needs lets a user who holds a right call with their own token, and an application that holds it with a service token.
func Needs(right models.Right) Access { return Access{declared: true, Right: &right} }

// NeedsSomewhere is Needs for a right that may be held in one category, or on one's
// own resources only. The service must then decide for each resource.
func NeedsSomewhere(right models.Right) Access {
	return Access{declared: true, Right: &right, somewhere: true}
}

// Operator lets only the default tenant's holders of system:CONFIG call.
func Operator() Access {
	return Access{declared: true, Right: &models.ConfigureSystem, OperatorOnly: true}
}

// For says what the route does with its right: a denial or a policy on one of those closes the route, and one
// on another part of a MANAGE does not.
func (a Access) For(uses ...models.Right) Access {
	a.uses = uses
	return a
}

// ForRecovery marks a route that lifts policies or denials: none of those keeps an Admin out of it.
func (a Access) ForRecovery() Access {
	a.recovery = true
	return a
}

// OrDelegated also accepts a token that the user gave to an application. Never
// use it for administration or account security.
func (a Access) OrDelegated() Access {
	a.Delegated = true
	return a
}

// OrService also accepts a service token on a route that checks rights by itself.
// Its Caller has no Session and no stored user, so never use it for routes about "me".
func (a Access) OrService() Access {
	a.Service = true
	return a
}

// Declared reports whether the value came from one of the functions above.
func (a Access) Declared() bool { return a.declared }

type callerKey struct{}

// Caller is whoever Guard let in. It must not be called on a public route.
func Caller(ctx context.Context) *session.Caller { return ctx.Value(callerKey{}).(*session.Caller) }

// BearerToken is the token in an Authorization header, or empty.
func BearerToken(header string) string {
	scheme, token, _ := strings.Cut(header, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Guard enforces a route's access before its input is read.
func Guard(sessions *session.Service, decisions *authz.Service, access Access) gin.HandlerFunc {
	admit := func(ctx context.Context, token string) (*session.Caller, error) {
		if token == "" {
			return nil, models.InvalidToken.New("Send an access token, as Authorization: Bearer TOKEN.")
		}
		caller, err := sessions.Authenticate(ctx, token)
		if err != nil {
			return nil, err
		}
		models.OriginOf(ctx).ActAs(caller.User)
		switch {
		case caller.Application && access.Right == nil && !access.Service:
			return nil, decisions.Refuse(ctx, caller.Subject, "a service token stands for no user, so it cannot be used here")
		case !caller.Application && caller.ClientID != "" && !access.Delegated:
			return nil, decisions.Refuse(ctx, caller.Subject, "a token given to an application cannot be used here")
		}
		return caller, access.Admit(ctx, decisions, caller.Subject)
	}
	return func(c *gin.Context) {
		ctx := c.Request.Context()
		caller, err := admit(ctx, BearerToken(c.GetHeader("Authorization")))
		if err != nil {
			problem.Abort(c, err)
			return
		}
		c.Request = c.Request.WithContext(context.WithValue(ctx, callerKey{}, caller))
	}
}
