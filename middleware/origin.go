// Package middleware holds the Gin middleware. handlers/router puts it in order.
package middleware

import (
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"authcenter/models"
)

// RequestIDHeader carries the id by which a request is found in the log and the audit record.
const RequestIDHeader = "X-Request-Id"

var plainRequestID = regexp.MustCompile(`^[\w.:-]{1,64}$`)

// AuthZEN has a request's id echoed as it came. The log still takes only a plain one.
const (
	authZENPath        = "/access/v1/"
	maxEchoedRequestID = 1024
)

// Origin puts the request's id, client address, country and scheme into its context.
func Origin(proxies Networks, countryHeader string) gin.HandlerFunc {
	return func(c *gin.Context) {
		request := c.Request
		origin := &models.Origin{
			RequestID: request.Header.Get(RequestIDHeader), UserAgent: models.Clip(request.UserAgent(), 512),
			AcceptLanguage: models.Clip(request.Header.Get("Accept-Language"), 256),
		}
		echoed := origin.RequestID
		if origin.RequestID == "" || !plainRequestID.MatchString(origin.RequestID) {
			origin.RequestID = string(models.NewID())
			if echoed == "" || len(echoed) > maxEchoedRequestID || !strings.HasPrefix(request.URL.Path, authZENPath) {
				echoed = origin.RequestID
			}
		}
		origin.IP, origin.Secure = proxies.client(request)
		if countryHeader != "" {
			if peer, _ := parseAddress(request.RemoteAddr); proxies.Contain(peer) {
				origin.Country = strings.ToUpper(models.Clip(request.Header.Get(countryHeader), 8))
			}
		}
		c.Writer.Header()[RequestIDHeader] = []string{echoed}
		c.Request = request.WithContext(models.WithOrigin(request.Context(), origin))
	}
}

// Networks are ranges of addresses, such as those of the trusted proxies.
type Networks []netip.Prefix

// Contain reports whether an address is in one of them.
func (p Networks) Contain(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(address) })
}

// client reads X-Forwarded-For from the right, since only the entries that
// trusted proxies added are true, and stops at the first that is not a proxy.
func (p Networks) client(request *http.Request) (ip string, secure bool) {
	address, _ := parseAddress(request.RemoteAddr)
	if !p.Contain(address) {
		return address.String(), request.TLS != nil
	}
	secure = request.TLS != nil
	if schemes := headerList(request, "X-Forwarded-Proto"); len(schemes) > 0 {
		secure = strings.EqualFold(schemes[len(schemes)-1], "https")
	}
	for _, hop := range slices.Backward(headerList(request, "X-Forwarded-For")) {
		earlier, ok := parseAddress(hop)
		if !ok {
			break
		}
		if address = earlier; !p.Contain(address) {
			break
		}
	}
	return address.String(), secure
}

func headerList(request *http.Request, name string) []string {
	return strings.FieldsFunc(strings.Join(request.Header.Values(name), ","), func(r rune) bool { return r == ',' || r == ' ' })
}

func parseAddress(text string) (netip.Addr, bool) {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone(""), true
	}
	address, err := netip.ParseAddr(text)
	return address.Unmap().WithZone(""), err == nil
}
