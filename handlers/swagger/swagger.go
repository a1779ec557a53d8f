// Package swagger serves the OpenAPI document, and Swagger UI through gin-swagger, with nothing from another host.
package swagger

import (
	_ "embed"
	"net/http"

	"github.com/gin-gonic/gin"
	swaggerfiles "github.com/swaggo/files/v2"
	ginswagger "github.com/swaggo/gin-swagger"
	"golang.org/x/net/webdav"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
)

// initializer stands in for gin-swagger's own, which cannot fill in the token of a sign-in.
//
//go:embed swagger-initializer.js
var initializer []byte

// Swagger UI sets styles inline, but needs no inline script.
const contentPolicy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"

// Mount adds /openapi.json and /swagger/.
func Mount(routes *router.Router, document func() ([]byte, error)) {
	public := router.Policy{Access: middleware.Public()}
	// doc.json is where gin-swagger's users expect it.
	for _, path := range []string{"/openapi.json", "/swagger/doc.json"} {
		routes.Handle(http.MethodGet, path, public, func(c *gin.Context) {
			content, err := document()
			if err != nil {
				problem.Abort(c, err)
				return
			}
			c.Data(http.StatusOK, "application/json", content)
		})
	}
	for _, path := range []string{"/swagger", "/swagger/"} {
		routes.Redirect(path, "/swagger/index.html")
	}
	serve := func(name string, handler gin.HandlerFunc) {
		path := "/swagger/" + name
		routes.Handle(http.MethodGet, path, public, func(c *gin.Context) {
			c.Header("Content-Security-Policy", contentPolicy)
			c.Header("Cache-Control", "public, max-age=3600")
			// gin-swagger reads the file's name from the raw URI, and keeps the prefix of the first that it sees.
			// That one could have a sub-path which the next lacks, or a query that looks like a name.
			c.Request = c.Request.Clone(c.Request.Context())
			c.Request.RequestURI = path
			handler(c)
		})
	}
	serve("swagger-initializer.js", func(c *gin.Context) { c.Data(http.StatusOK, "text/javascript; charset=utf-8", initializer) })
	ui := ginswagger.WrapHandler(
		&webdav.Handler{FileSystem: readOnly{http.FS(swaggerfiles.FS)}, LockSystem: webdav.NewMemLS()},
		func(config *ginswagger.Config) { config.Title = "AuthCenter API · Swagger UI" },
	)
	for _, name := range []string{
		"index.html", "index.css", "swagger-ui.css", "swagger-ui-bundle.js", "swagger-ui-standalone-preset.js", "favicon-16x16.png", "favicon-32x32.png",
	} {
		serve(name, ui)
	}
}
