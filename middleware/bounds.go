package middleware

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/problem"
	"authcenter/models"
)

// replyTime is how long a client may take to read a reply once the handler's own time is up.
const replyTime = 15 * time.Second

// Bounds limits a request's body and time.
func Bounds(maxBody int64, timeout time.Duration) gin.HandlerFunc {
	return func(c *gin.Context) {
		if c.Request.ContentLength > maxBody {
			problem.Abort(c, models.TooLarge.New("The request body is larger than %d bytes.", maxBody))
			return
		}
		deadline := time.Now().Add(timeout)
		// A writer without deadlines, as in tests, has no slow client either.
		_ = http.NewResponseController(c.Writer).SetWriteDeadline(deadline.Add(replyTime))
		ctx, cancel := context.WithDeadline(c.Request.Context(), deadline)
		defer cancel()
		c.Request = c.Request.WithContext(ctx)
		c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, maxBody)
		c.Next()
	}
}
