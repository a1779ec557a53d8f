package probes

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/http/pprof"

	"github.com/gin-gonic/gin"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
)

// MountMetrics adds /metrics to the main port, if there is a token to ask for.
func MountMetrics(routes *router.Router, settings config.Metrics, metrics http.Handler) {
	if settings.Token == "" {
		return
	}
	routes.Handle(http.MethodGet, "/metrics", router.Policy{Access: middleware.Public()}, func(c *gin.Context) {
		if !bears(c.Request, settings.Token) {
			problem.Abort(c, models.InvalidToken.New("Send metrics.token, as Authorization: Bearer TOKEN."))
			return
		}
		metrics.ServeHTTP(c.Writer, c.Request)
	})
}

// MetricsPort is all that metrics.listen serves.
func MetricsPort(settings config.Metrics, metrics http.Handler) http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", metrics)
	if settings.Profiling {
		routes.HandleFunc("GET /debug/pprof/", pprof.Index)
		routes.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if settings.Token != "" && !bears(request, settings.Token) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		routes.ServeHTTP(w, request)
	})
}

func bears(request *http.Request, token config.Secret) bool {
	sent, wanted := sha256.Sum256([]byte(middleware.BearerToken(request.Header.Get("Authorization")))), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(sent[:], wanted[:]) == 1
}
