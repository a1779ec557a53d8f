// Package callback posts to addresses that admins have registered.
package callback

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"authcenter/providers/remote"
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
	response, err := (&http.Transport{DialContext: dialer.DialContext, DisableKeepAlives: true, MaxResponseHeaderBytes: remote.MaxHeader}).RoundTrip(request)
	if err != nil {
		return 0, err
	}
	_ = response.Body.Close() // Only the status matters.
	return response.StatusCode, nil
}

// Carriers, clouds and VPNs use these ranges as private ones.
var internalRanges = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("100.64.0.0/10"), netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"), netip.MustParsePrefix("240.0.0.0/4"), netip.MustParsePrefix("64:ff9b:1::/48"), netip.MustParsePrefix("fec0::/10"),
}

// A gateway passes these on to the IPv4 address in their last four bytes (RFC 6052).
var translatedRange = netip.MustParsePrefix("64:ff9b::/96")

func allowed(address netip.Addr, private bool) bool {
	// No prefix contains an address that has a zone.
	if address = address.Unmap().WithZone(""); translatedRange.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	if !address.IsGlobalUnicast() {
		return private && address.IsLoopback()
	}
	return private || !address.IsPrivate() && !slices.ContainsFunc(internalRanges, func(internal netip.Prefix) bool { return internal.Contains(address) })
}
