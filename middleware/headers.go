package middleware

import (
	"maps"
	"net/http"

	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
	"authcenter/models"
)

// SecurityHeaders sets the strictest values; a page replaces those it must.
func SecurityHeaders(production bool) gin.HandlerFunc {
	// The slices are shared between replies; having no spare capacity, they are never written to.
	headers := http.Header{
		"Cache-Control":           {"no-store"},
		"Content-Security-Policy": {"default-src 'none'; frame-ancestors 'none'"},
		"Referrer-Policy":         {"no-referrer"},
		"X-Content-Type-Options":  {"nosniff"},
		"X-Frame-Options":         {"DENY"},
	}
	if production {
		headers["Strict-Transport-Security"] = []string{"max-age=31536000"}
	}
	return func(c *gin.Context) { maps.Copy(c.Writer.Header(), headers) }
}

// RequireHTTPS refuses plain HTTP. It does not redirect: a client that has sent
// a password in the clear should fail, not go on working.
func RequireHTTPS(c *gin.Context) {
	if !models.OriginOf(c.Request.Context()).Secure {
		problem.Abort(c, models.HTTPSRequired.New(
			"Use HTTPS. Behind a proxy, list it in server.trusted_proxies and have it send X-Forwarded-Proto."))
	}
}
