// Package download streams a file as a reply.
package download

import (
	"cmp"
	"io"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
)

var mediaTypes = map[string]string{
	"csv": "text/csv; charset=utf-8", "jsonl": "application/jsonl", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// MediaType is the Content-Type of a file whose name has the given ending, such as csv.
func MediaType(ending string) string { return cmp.Or(mediaTypes[ending], "application/octet-stream") }

// Send replies with what write produces, under a file name of ours. A failure before the first
// byte is an ordinary error; a later one breaks the connection, so that no client keeps half a file as whole.
func Send(c *gin.Context, name string, write func(io.Writer) error) {
	header := c.Writer.Header()
	header.Set("Content-Type", MediaType(strings.TrimPrefix(path.Ext(name), ".")))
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
