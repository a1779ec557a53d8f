// Package probes answers load balancers and orchestrators.
package probes

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
)

const readyTime = 2 * time.Second

// Mount adds /health, which holds while the process runs, and /ready, which holds while ready does.
func Mount(routes *router.Router, ready func(context.Context) error) {
	policy := router.Policy{Access: middleware.Public(), Limit: router.Unlimited, PlainHTTP: true, Timeout: readyTime}
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		routes.Handle(method, "/health", policy, func(c *gin.Context) { c.JSON(http.StatusOK, gin.H{"status": "ok"}) })
		routes.Handle(method, "/ready", policy, func(c *gin.Context) {
			if err := ready(c.Request.Context()); err != nil {
				problem.Abort(c, err)
				return
			}
			c.JSON(http.StatusOK, gin.H{"status": "ready"})
		})
	}
}
