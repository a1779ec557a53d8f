package middleware

import (
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/sirupsen/logrus"

	"authcenter/handlers/problem"
	"authcenter/models"
	"authcenter/providers/telemetry"
)

// LogTimeLayout is the form of the time in every log line.
const LogTimeLayout = "2006-01-02T15:04:05.000Z07:00"

// AccessLog takes over log, and writes one JSON line a request to it.
// Tokens, passwords and codes travel in
// queries, headers and bodies, so it logs none of those; and it logs the route,
// not the path, in case one is pasted where an id belongs.
func AccessLog(log *logrus.Logger, metrics *telemetry.Metrics) gin.HandlerFunc {
	log.SetFormatter(accessFormat{})
	return func(c *gin.Context) {
		began := time.Now()
		c.Next()
		took := time.Since(began)
		metrics.Request(c.Request.Method, c.FullPath(), c.Writer.Status(), took, isStream(c))
		level := logrus.InfoLevel
		if c.Writer.Status() >= http.StatusInternalServerError {
			level = logrus.ErrorLevel
		}
		if !log.IsLevelEnabled(level) {
			return
		}
		record := &accessRecord{request: c, took: took}
		(&logrus.Entry{Logger: log, Context: context.WithValue(context.Background(), accessKey{}, record)}).Log(level, "request")
	}
}

// isStream reports whether a reply lasted as long as its reader wished, so that its time is no latency.
func isStream(c *gin.Context) bool {
	header := c.Writer.Header()
	return len(header["Content-Disposition"]) > 0 || slices.ContainsFunc(header["Content-Type"], func(value string) bool {
		return strings.HasPrefix(value, "text/event-stream")
	})
}

type accessKey struct{}

type accessRecord struct {
	request *gin.Context
	took    time.Duration
}

// accessFormat writes what logrus's JSON formatter would, without its maps and
// reflection, which cost more than verifying a token does.
type accessFormat struct{}

func (accessFormat) Format(entry *logrus.Entry) ([]byte, error) {
	record := entry.Context.Value(accessKey{}).(*accessRecord)
	c, origin := record.request, models.OriginOf(record.request.Request.Context())
	line := append(entry.Time.AppendFormat(append(entry.Buffer.AvailableBuffer(), `{"time":"`...), LogTimeLayout), '"')
	text := func(name, value string) {
		if value != "" {
			// Bytes that are not UTF-8 are replaced, which is all that the error reports.
			line, _ = jsontext.AppendQuote(append(append(append(line, `,"`...), name...), `":`...), value)
		}
	}
	text("level", entry.Level.String())
	text("msg", entry.Message)
	text("method", models.Clip(c.Request.Method, 16))
	text("route", c.FullPath())
	line = strconv.AppendInt(append(line, `,"status":`...), int64(c.Writer.Status()), 10)
	line = strconv.AppendFloat(append(line, `,"duration_ms":`...), float64(record.took.Microseconds())/1000, 'f', -1, 64)
	text("ip", origin.IP)
	text("request_id", origin.RequestID)
	text("user_id", string(origin.ActorID))
	if failure := c.Errors.Last(); failure != nil {
		text("code", string(models.CodeOf(failure.Err)))
		if entry.Level == logrus.ErrorLevel {
			text("error", failure.Error())
		}
	}
	entry.Buffer.Write(append(line, "}\n"...))
	return entry.Buffer.Bytes(), nil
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
