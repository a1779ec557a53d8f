package middleware

import (
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/go-json-experiment/json/jsontext"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/providers/telemetry"
)

// LogTimeLayout is the form of the time in every log line.
const LogTimeLayout = "2006-01-02T15:04:05.000Z07:00"

var logLines = sync.Pool{New: func() any { return new([]byte) }}

// AccessLog counts each request, and writes one JSON line for it to out; with failuresOnly, only for a 5xx.
// Tokens, passwords and codes travel in queries, headers and bodies, so it logs none of
// those; and it logs the route, not the path, in case one is pasted where an id belongs.
func AccessLog(out io.Writer, failuresOnly bool, metrics *telemetry.Metrics) gin.HandlerFunc {
	return func(c *gin.Context) {
		began := time.Now()
		c.Next()
		took := time.Since(began)
		metrics.Request(c.Request.Method, c.FullPath(), c.Writer.Status(), took, isStream(c))
		if failuresOnly && c.Writer.Status() < http.StatusInternalServerError {
			return
		}
		line := logLines.Get().(*[]byte)
		*line = appendAccess((*line)[:0], c, began.Add(took), took)
		_, _ = out.Write(*line) // There is nowhere to report a log that cannot be written.
		logLines.Put(line)
	}
}

// isStream reports whether a reply lasted as long as its reader wished, so that its time is no latency.
func isStream(c *gin.Context) bool {
	header := c.Writer.Header()
	return len(header["Content-Disposition"]) > 0 || slices.ContainsFunc(header["Content-Type"], func(value string) bool {
		return strings.HasPrefix(value, "text/event-stream")
	})
}

// appendAccess writes what logrus's JSON formatter would, without its maps and
// reflection, which cost more than verifying a token does.
func appendAccess(line []byte, c *gin.Context, at time.Time, took time.Duration) []byte {
	origin, failed := models.OriginOf(c.Request.Context()), c.Writer.Status() >= http.StatusInternalServerError
	text := func(name, value string) {
		if value != "" {
			// Bytes that are not UTF-8 are replaced, which is all that the error reports.
			line, _ = jsontext.AppendQuote(append(append(append(line, `,"`...), name...), `":`...), value)
		}
	}
	line = appendTime(append(line, `{"time":"`...), at)
	if failed {
		line = append(line, `","level":"error","msg":"request"`...)
	} else {
		line = append(line, `","level":"info","msg":"request"`...)
	}
	text("method", models.Clip(c.Request.Method, 16))
	text("route", c.FullPath())
	line = strconv.AppendInt(append(line, `,"status":`...), int64(c.Writer.Status()), 10)
	line = strconv.AppendFloat(append(line, `,"duration_ms":`...), float64(took.Microseconds())/1000, 'f', -1, 64)
	text("ip", origin.IP)
	text("request_id", origin.RequestID)
	text("user_id", string(origin.ActorID))
	if failure := c.Errors.Last(); failure != nil {
		text("code", string(models.CodeOf(failure.Err)))
		if failed {
			text("error", failure.Error())
		}
	}
	return append(line, "}\n"...)
}

// appendTime writes LogTimeLayout by way of RFC 3339, for which the library has a much faster path.
func appendTime(line []byte, at time.Time) []byte {
	const digits = "0123456789"
	zoneAt, millis := len(line)+len("2006-01-02T15:04:05"), at.Nanosecond()/1e6
	return slices.Insert(at.AppendFormat(line, time.RFC3339), zoneAt, '.', digits[millis/100], digits[millis/10%10], digits[millis%10])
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
