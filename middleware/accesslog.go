package middleware

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/sirupsen/logrus"

	"authcenter/handlers/problem"
	"authcenter/models"
)

// AccessLog writes one line a request. Tokens, passwords and codes travel in
// queries, headers and bodies, so it logs none of those; and it logs the route,
// not the path, in case one is pasted where an id belongs.
func AccessLog(log *logrus.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		began := time.Now()
		c.Next()
		level, status := logrus.InfoLevel, c.Writer.Status()
		if status >= http.StatusInternalServerError {
			level = logrus.ErrorLevel
		}
		if !log.IsLevelEnabled(level) {
			return
		}
		origin := models.OriginOf(c.Request.Context())
		fields := logrus.Fields{
			"method": models.Clip(c.Request.Method, 16), "route": c.FullPath(), "status": status,
			"duration_ms": float64(time.Since(began).Microseconds()) / 1000, "ip": origin.IP, "request_id": origin.RequestID,
		}
		if origin.ActorID != "" {
			fields["user_id"] = string(origin.ActorID)
		}
		if failure := c.Errors.Last(); failure != nil {
			fields["code"] = string(models.CodeOf(failure.Err))
			if level == logrus.ErrorLevel {
				fields["error"] = failure.Error()
			}
		}
		(&logrus.Entry{Logger: log, Data: fields}).Log(level, "request")
	}
}

// Recover turns a panic into a 500 whose cause is logged. Gin's own would dump the request's headers.
func Recover(c *gin.Context) {
	defer func() {
		fault := recover()
		if fault == nil {
			return
		}
		err := fmt.Errorf("panic: %v\n%s", fault, debug.Stack())
		if c.Writer.Written() {
			_ = c.Error(err)
			c.Abort()
			return
		}
		problem.Abort(c, err)
	}()
	c.Next()
}
