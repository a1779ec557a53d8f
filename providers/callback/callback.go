// Package callback posts to addresses that admins have registered.
package callback

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
	"time"
)

const timeout = 5 * time.Second

// ErrForbiddenAddress means that the host has an address that may not be called.
var ErrForbiddenAddress = errors.New("the address is private or link-local")

// PostForm returns the status of the reply. It follows no redirect and uses no proxy.
// private allows loopback and private networks.
func PostForm(ctx context.Context, address string, form url.Values, private bool) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(form.Encode()))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	// Checked on the address being dialled, so that no DNS answer can get around it.
	dialer := &net.Dialer{Control: func(_, dialled string, _ syscall.RawConn) error {
		if target, err := netip.ParseAddrPort(dialled); err != nil || !allowed(target.Addr(), private) {
			return ErrForbiddenAddress
		}
		return nil
	}}
	response, err := (&http.Transport{DialContext: dialer.DialContext, DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return 0, err
	}
	_ = response.Body.Close() // Only the status matters.
	return response.StatusCode, nil
}

// Carriers and clouds use this range as a private one (RFC 6598).
var sharedRange = netip.MustParsePrefix("100.64.0.0/10")

func allowed(address netip.Addr, private bool) bool {
	address = address.Unmap()
	if address.IsLoopback() || address.IsPrivate() || sharedRange.Contains(address) {
		return private
	}
	return address.IsGlobalUnicast()
}
