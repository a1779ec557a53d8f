package middleware

import (
	"github.com/gin-gonic/gin"

	"authcenter/providers/telemetry"
)

// Trace gives each request a span.
func Trace(traces *telemetry.Traces) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx, end := traces.Request(c.Request, c.FullPath())
		c.Request = c.Request.WithContext(ctx)
		c.Next()
		end(c.Writer.Status())
	}
}
