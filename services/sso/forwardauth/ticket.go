package forwardauth

import (
	"context"
	"crypto/hmac"
	"errors"
	"strings"
	"unicode"

	"authcenter/models"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// ticket carries a sign-in from our host to a site's, where it becomes a cookie that
// counts there alone. So a site never sees the cookie that opens all the others.
type ticket struct {
	SignIn session.Ref `json:"sign_in"`
	Origin string      `json:"origin"`
	URI    string      `json:"uri"`
	// Binding ties the ticket to the browser that set out, so that nobody can be signed in as someone else by a link.
	Binding string `json:"binding"`
}

// Binding is what may be shown in a URL of the secret that a browser holds for a site.
func (g *Gate) Binding(site Site, secret string) string {
	return g.tickets.Vault.Digest("forward_binding", site.Origin, secret)
}

// IssueTicket lets a browser that is signed in here return to a URI of a site.
func (g *Gate) IssueTicket(ctx context.Context, site Site, signIn *session.Caller, uri, binding string) (string, error) {
	if !strings.HasPrefix(uri, "/") || strings.ContainsFunc(uri, unicode.IsControl) || len(uri) > 2*maxPath || len(binding) != 64 {
		return "", models.InvalidParams.New("The address to return to is malformed.")
	}
	ref, err := g.tickets.Issue(ctx, signIn.Tenant.ID, signIn.Binding().WhileSessionLasts(), ticket{SignIn: session.RefOf(signIn.Session), Origin: site.Origin, URI: uri, Binding: binding})
	return ref.Token(), err
}

// Redeem spends a ticket for the site's cookie and the URI to return to. If the ticket is not good, or
// not this browser's, the cookie is empty: going to the URI then simply begins again.
func (g *Gate) Redeem(ctx context.Context, site Site, raw, secret string) (cookie, uri string, err error) {
	found, _, err := g.tickets.Spend(ctx, onetime.ParseToken(raw))
	switch {
	case err != nil && !errors.Is(err, models.NotFound):
		return "", "", err
	case found.Origin != site.Origin:
		return "", "/", nil
	case err != nil || !hmac.Equal([]byte(found.Binding), []byte(g.Binding(site, secret))):
		return "", found.URI, nil
	}
	signIn, err := g.sessions.Resume(ctx, found.SignIn)
	if session.Refused(err) {
		return "", found.URI, nil
	} else if err != nil {
		return "", "", err
	}
	cookie, err = g.sessions.Cookie(signIn.Session, site.Origin)
	return cookie, found.URI, err
}
