// Package swagger serves the OpenAPI document and Swagger UI, with nothing from another host.
package swagger

import (
	"bytes"
	"embed"
	"io/fs"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
	swaggerfiles "github.com/swaggo/files/v2"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
)

//go:embed index.html start.js
var page embed.FS

// Swagger UI sets styles inline, but needs no inline script.
const contentPolicy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"

// Mount adds /openapi.json and /swagger/.
func Mount(routes *router.Router, document func() ([]byte, error)) {
	public := router.Policy{Access: middleware.Public()}
	routes.Handle(http.MethodGet, "/openapi.json", public, func(c *gin.Context) {
		content, err := document()
		if err != nil {
			problem.Abort(c, err)
			return
		}
		c.Data(http.StatusOK, "application/json", content)
	})
	for _, path := range []string{"/swagger", "/swagger/"} {
		routes.Redirect(path, "/swagger/index.html")
	}
	for name, files := range map[string]fs.FS{
		"index.html": page, "start.js": page,
		"swagger-ui-bundle.js": swaggerfiles.FS, "swagger-ui.css": swaggerfiles.FS, "favicon-32x32.png": swaggerfiles.FS,
	} {
		routes.Handle(http.MethodGet, "/swagger/"+name, public, func(c *gin.Context) {
			content, err := fs.ReadFile(files, name)
			if err != nil {
				problem.Abort(c, err)
				return
			}
			c.Header("Content-Security-Policy", contentPolicy)
			c.Header("Cache-Control", "public, max-age=3600")
			http.ServeContent(c.Writer, c.Request, name, time.Time{}, bytes.NewReader(content))
		})
	}
}
