// Package download streams a file as a reply.
package download

import (
	"io"
	"net/http"
	"path"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/problem"
)

var contentTypes = map[string]string{".csv": "text/csv; charset=utf-8", ".jsonl": "application/x-ndjson"}

// Send replies with what write produces, under a file name of ours. A failure before the first
// byte is an ordinary error; a later one breaks the connection, so that no client keeps half a file as whole.
func Send(c *gin.Context, name string, write func(io.Writer) error) {
	header := c.Writer.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Content-Disposition", `attachment; filename="`+name+`"`)
	err := write(c.Writer)
	switch {
	case err == nil:
	case c.Writer.Written():
		_ = c.Error(err)
		_ = http.NewResponseController(c.Writer).SetWriteDeadline(time.Unix(1, 0))
	default:
		header.Del("Content-Type")
		header.Del("Content-Disposition")
		problem.Abort(c, err)
	}
}
