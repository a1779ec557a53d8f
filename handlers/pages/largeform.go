package pages

import (
	"errors"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
)

const largeFormTime = 2 * time.Minute

// PostLarge is Post for a form of up to the policy's MaxBody, which may hold files. That much is read only if
// trusted says so, by the request's headers. Anyone else's form has the usual limit, and its files are not read.
func (s *Site) PostLarge(path string, policy router.Policy, trusted func(*Visit) (bool, error), handler Handler) {
	handler = s.Protect(handler)
	s.Routes.Handle(http.MethodPost, path, s.page(policy), func(c *gin.Context) {
		v := s.Visit(c)
		large, err := trusted(v)
		if err == nil && large {
			err = v.holdBody(policy.MaxBody)
		}
		if err == nil {
			err = v.readForm(large, policy.MaxBody)
		}
		if err == nil {
			err = handler(v)
		}
		if err != nil {
			problem.Abort(c, err)
		}
	})
}

// holdBody waits for room for the form. Browsers whose session has ended share one tenant's worth.
func (v *Visit) holdBody(maxBody int64) error {
	tenant := models.SystemTenant
	if caller, _ := v.SignedIn(); caller != nil {
		tenant = caller.Tenant.ID
	}
	return v.site.Budget.Hold(v.Context(), tenant, middleware.BodySize(v.Request, maxBody))
}

func (v *Visit) readForm(large bool, maxBody int64) error {
	if large {
		_ = http.NewResponseController(v.Writer()).SetReadDeadline(time.Now().Add(largeFormTime)) // Without deadlines there is none to move.
	} else {
		v.Request.Body = http.MaxBytesReader(v.Writer(), v.Request.Body, router.DefaultMaxBody)
	}
	err := v.Request.ParseForm()
	if exceeded, is := errors.AsType[*http.MaxBytesError](err); is {
		return models.TooLarge.New("The request body is larger than %d bytes.", exceeded.Limit)
	} else if err != nil {
		return models.InvalidParams.New("The query or the form is malformed.")
	}
	if large {
		// The body is no larger than this, so nothing goes to a temporary file. One that cannot be read has no CSRF token either.
		_ = v.Request.ParseMultipartForm(maxBody) //nolint:gosec // the router bounds the body
	}
	return nil
}

// Pass is a value that only this server can make, for this browser and one purpose.
func (v *Visit) Pass(purpose string) string { return v.site.Vault.Digest("pass "+purpose, v.Browser()) }
