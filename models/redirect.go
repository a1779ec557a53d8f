package models

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

const (
	maxAddresses     = 50
	maxAddressLength = 2048
)

// The parameters that we add to a callback; a registered address must not bring its own.
var replyParameters = []string{"code", "state", "iss", "token", "error", "error_description"}

type addressRules struct {
	httpsOnly bool
	// appSchemes allows the reverse-domain schemes of native apps (RFC 8252, section 7.1).
	appSchemes bool
}

func (r addressRules) check(checks *Checks, field string, addresses ...string) {
	if len(addresses) > maxAddresses {
		checks.Fail(field, "may hold at most %d addresses", maxAddresses)
		return
	}
	for _, address := range addresses {
		if fault := r.fault(address); fault != nil {
			checks.Fail(field, "%s", fault)
			return
		}
	}
}

func (r addressRules) fault(address string) *Message {
	parsed, err := url.Parse(address)
	unusual := strings.ContainsFunc(address, func(c rune) bool { return c <= ' ' || c > '~' || strings.ContainsRune(`#*\"<>`, c) })
	if err != nil || unusual || len(address) > maxAddressLength || parsed.User != nil {
		return Say("must be an exact address in ASCII, of at most 2048 characters, with no wildcard, fragment or user name")
	}
	switch web := parsed.Scheme == "http" || parsed.Scheme == "https"; {
	case web && parsed.Hostname() == "", !web && (!r.appSchemes || !strings.Contains(parsed.Scheme, ".")):
		return Say("must be an http or https address; a callback for codes may also use a scheme such as com.example.app")
	case r.httpsOnly && Unencrypted(address):
		return Say("must use https in production, except on loopback")
	case slices.ContainsFunc(replyParameters, parsed.Query().Has):
		return Say("must not have the query parameters %s", strings.Join(replyParameters, ", "))
	}
	return nil
}

// checkFrontChannel holds the address to the origin of a callback, as OpenID Connect Front-Channel Logout asks.
func (a *Application) checkFrontChannel(checks *Checks, httpsOnly bool) {
	if fault := (addressRules{httpsOnly: httpsOnly}).fault(a.FrontchannelLogoutURI); fault != nil {
		checks.Fail("frontchannel_logout_uri", "%s", fault)
		return
	}
	own, _ := url.Parse(a.FrontchannelLogoutURI) // fault has parsed it.
	if !slices.ContainsFunc(a.RedirectURIs, func(address string) bool {
		callback, err := url.Parse(address)
		return err == nil && callback.Scheme == own.Scheme && callback.Host == own.Host
	}) {
		checks.Fail("frontchannel_logout_uri", "must have the scheme, host and port of one of the redirect addresses")
	}
}

// OpensAnApp reports whether an address has a native app's scheme, which any app on a device can claim.
func OpensAnApp(address string) bool {
	parsed, err := url.Parse(address)
	return err != nil || parsed.Scheme != "http" && parsed.Scheme != "https"
}

// Unencrypted reports whether what is sent to an address would cross a network in the clear.
func Unencrypted(address string) bool {
	parsed, err := url.Parse(address)
	return err != nil || parsed.Scheme == "http" && !slices.Contains([]string{"127.0.0.1", "::1", "localhost"}, parsed.Hostname())
}

// SameAddresses reports whether two applications are called back at the same places.
func (a *Application) SameAddresses(other *Application) bool {
	return slices.Equal(a.RedirectURIs, other.RedirectURIs) && slices.Equal(a.PostLogoutRedirectURIs, other.PostLogoutRedirectURIs) &&
		a.BackchannelLogoutURI == other.BackchannelLogoutURI && a.FrontchannelLogoutURI == other.FrontchannelLogoutURI
}

var loopbackPort = regexp.MustCompile(`^(http://(?:127\.0\.0\.1|\[::1\])):[0-9]{1,5}([/?].*)?$`)

// WithoutLoopbackPort is the registered address that stands for every port of a
// loopback address (RFC 8252, section 7.3). Any other address is left as it is.
func WithoutLoopbackPort(address string) string {
	return loopbackPort.ReplaceAllString(address, "$1$2")
}

// Registered reports whether an address is listed, byte for byte, but for that port.
func Registered(list []string, address string) bool {
	return slices.Contains(list, address) || slices.Contains(list, WithoutLoopbackPort(address))
}

// SharesCallback reports whether one token-redirect callback could mean either application.
func (a *Application) SharesCallback(other *Application) bool {
	within := func(a, b *Application) bool {
		return slices.ContainsFunc(a.RedirectURIs, func(address string) bool { return Registered(b.RedirectURIs, address) })
	}
	return a.TokenRedirect && other.TokenRedirect && (within(a, other) || within(other, a))
}

// WithQuery adds the parameters that are not empty to an address, and leaves the rest of it untouched.
func WithQuery(address string, parameters map[string]string) string {
	query := url.Values{}
	for name, value := range parameters {
		if value != "" {
			query.Set(name, value)
		}
	}
	switch {
	case len(query) == 0:
		return address
	case strings.Contains(address, "?"):
		return address + "&" + query.Encode()
	}
	return address + "?" + query.Encode()
}
