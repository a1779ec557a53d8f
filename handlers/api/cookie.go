package api

import (
	"net/http"
	"slices"
	"time"

	"authcenter/models"
)

// Browser is what a browser adds to a request by itself.
type Browser struct {
	RefreshCookie string `cookie:"authcenter_refresh" hidden:"true"`
	Origin        string `header:"Origin" hidden:"true"`
}

// refreshCookie is the Set-Cookie value; a negative lifetime removes the cookie.
func (h Auth) refreshCookie(token string, lifetime time.Duration) string {
	cookie := http.Cookie{ //nolint:gosec // Secure whenever the public URL is https, which production demands
		Name: "authcenter_refresh", Value: token, Path: h.Config.Server.BasePath() + Prefix + "/auth", MaxAge: int(lifetime / time.Second),
		HttpOnly: true, Secure: h.Config.Server.HTTPS(), SameSite: http.SameSiteStrictMode,
	}
	return cookie.String()
}

// checkOrigin stops other pages from using the cookie. SameSite alone would let in every sibling host.
func (h Auth) checkOrigin(browser Browser) error {
	if browser.Origin == "" || browser.Origin == h.Config.Server.Origin() || slices.Contains(h.Config.CORS.AllowedOrigins, browser.Origin) {
		return nil
	}
	return models.PermissionDenied.New("Only pages of server.public_url and cors.allowed_origins may use the refresh cookie.")
}
