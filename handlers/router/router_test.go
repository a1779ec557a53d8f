package router_test

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/providers/telemetry"
)

func newRouter(logged *bytes.Buffer) *router.Router {
	return router.New(router.Options{Config: config.Defaults(), AccessLog: logged, Metrics: telemetry.NewMetrics(), Clock: time.Now})
}

func TestARouteMustSayWhoMayCallIt(t *testing.T) {
	routes := newRouter(&bytes.Buffer{})
	routes.Handle(http.MethodGet, "/forgotten", router.Policy{}, func(*gin.Context) {})
	_, err := routes.Handler()
	require.ErrorContains(t, err, "GET /forgotten declares neither")
}

func TestInternalCausesAreLoggedAndNotSent(t *testing.T) {
	for cause, c := range map[string]struct {
		status  int
		handler gin.HandlerFunc
	}{
		"private panic": {500, func(*gin.Context) { panic("private panic") }},
		"private error": {500, func(c *gin.Context) { problem.Abort(c, errors.New("private error")) }},
		"deadline exceeded": {503, func(c *gin.Context) {
			<-c.Request.Context().Done()
			problem.Abort(c, c.Request.Context().Err())
		}},
	} {
		var logged bytes.Buffer
		routes := newRouter(&logged)
		routes.Handle(http.MethodGet, "/", router.Policy{Access: middleware.Public(), Timeout: time.Millisecond}, c.handler)
		handler, err := routes.Handler()
		require.NoError(t, err)
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/", nil))
		assert.Equal(t, c.status, reply.Code)
		assert.Equal(t, "application/problem+json", reply.Header().Get("Content-Type"))
		assert.NotContains(t, reply.Body.String(), cause)
		assert.Contains(t, logged.String(), cause)
	}
}
