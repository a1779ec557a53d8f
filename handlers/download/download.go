// Package download streams a file as a reply.
package download

import (
	"io"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/problem"
	"authcenter/services/userfile"
)

// Send replies with what write produces, under a file name of ours. A failure before the first
// byte is an ordinary error; a later one breaks the connection, so that no client keeps half a file as whole.
func Send(c *gin.Context, name string, write func(io.Writer) error) {
	header := c.Writer.Header()
	header.Set("Content-Type", userfile.Format(strings.TrimPrefix(path.Ext(name), ".")).MediaType())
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
