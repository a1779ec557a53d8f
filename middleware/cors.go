package middleware

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
)

// WellKnown is where the public documents are, such as discovery and the key set. Any site may read them.
const WellKnown = "/.well-known/"

// Origins are the other sites whose pages may call the API.
type Origins struct {
	// Trusted origins may also send cookies.
	Trusted []string
	// Registered, if set, allows more origins, without cookies.
	Registered func(ctx context.Context, origin string) bool
}

// CORS answers preflights, and lets allowed origins read replies. Any other
// origin gets no CORS header, which is how a browser is told no.
func CORS(origins Origins) gin.HandlerFunc {
	vary := []string{"Origin"}
	return func(c *gin.Context) {
		header := c.Writer.Header()
		header["Vary"] = vary
		origin := c.GetHeader("Origin")
		if origin == "" {
			return
		}
		preflight := c.Request.Method == http.MethodOptions && c.GetHeader("Access-Control-Request-Method") != ""
		trusted := slices.Contains(origins.Trusted, origin)
		allowed := trusted || origins.Registered != nil && origins.Registered(c.Request.Context(), origin)
		if !allowed && strings.HasPrefix(c.Request.URL.Path, WellKnown) {
			allowed, origin = true, "*"
		}
		if allowed {
			header.Set("Access-Control-Allow-Origin", origin)
			header.Set("Access-Control-Expose-Headers", RequestIDHeader+", Retry-After, WWW-Authenticate, AuthCenter-Warning, AuthCenter-Ignored-Parameters, Idempotency-Replayed")
			if trusted {
				header.Set("Access-Control-Allow-Credentials", "true")
			}
			if preflight {
				header.Set("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
				header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type, Idempotency-Key, "+RequestIDHeader)
				header.Set("Access-Control-Max-Age", "600")
			}
		}
		if preflight {
			c.AbortWithStatus(http.StatusNoContent)
		}
	}
}
