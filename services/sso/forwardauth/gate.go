// Package forwardauth decides, for a proxy, whether a request may reach a site that has no sign-in of its own.
package forwardauth

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// Gate applies forward_auth.rules.
type Gate struct {
	// rules are by host, the longest path first, and of one path those with methods.
	rules     map[string][]*config.ForwardRule
	httpsOnly bool
	sessions  *session.Service
	authz     *authz.Service
	tickets   onetime.Kind[ticket]
}

// Deps are what a Gate is built from.
type Deps struct {
	Config   *config.Config
	Sessions *session.Service
	Authz    *authz.Service
	Vault    *onetime.Vault
}

// NewGate takes rules that the settings have checked.
func NewGate(deps Deps) *Gate {
	g := &Gate{
		rules: map[string][]*config.ForwardRule{}, httpsOnly: deps.Config.Server.Production(), sessions: deps.Sessions, authz: deps.Authz,
		tickets: onetime.Kind[ticket]{Vault: deps.Vault, Name: "forward_ticket", Lifetime: time.Minute},
	}
	for _, rule := range deps.Config.ForwardAuth.Rules {
		g.rules[rule.Host] = append(g.rules[rule.Host], &rule)
	}
	for _, rules := range g.rules {
		slices.SortFunc(rules, func(a, b *config.ForwardRule) int {
			return cmp.Or(cmp.Compare(len(b.Path), len(a.Path)), cmp.Compare(len(b.Methods), len(a.Methods)))
		})
	}
	return g
}

// Site is a host that has rules.
type Site struct {
	// Origin is the scheme and Host.
	Origin, Host string
	// Tenant is the name of the one tenant whose users count there.
	Tenant string
}

// Site fails with PermissionDenied unless the origin's host has rules.
func (g *Gate) Site(origin string) (Site, error) {
	scheme, host, _ := strings.Cut(strings.ToLower(origin), "://")
	defaultPort, web := map[string]string{"http": ":80", "https": ":443"}[scheme]
	host = strings.TrimSuffix(host, defaultPort)
	switch {
	case !web || g.rules[host] == nil:
		return Site{}, models.PermissionDenied.New("No rule of forward_auth.rules is for this host.")
	case g.httpsOnly && scheme != "https":
		return Site{}, models.HTTPSRequired.New("In production, sites behind forward-auth must use HTTPS.")
	}
	return Site{Origin: scheme + "://" + host, Host: host, Tenant: g.rules[host][0].Tenant}, nil
}

// Demand is the rules that one request must satisfy, all of them. It is empty for a public path.
type Demand []*config.ForwardRule

// ReadsMethod reports whether any rule of a site names methods.
func (g *Gate) ReadsMethod(site Site) bool {
	return slices.ContainsFunc(g.rules[site.Host], func(rule *config.ForwardRule) bool { return len(rule.Methods) > 0 })
}

// Demand finds the rules for a path as it was sent, under each method that the site might take the request for.
// It fails with PermissionDenied if any reading has none.
func (g *Gate) Demand(site Site, rawPath string, methods []string) (Demand, error) {
	paths := readings(rawPath)
	if paths == nil || len(methods) == 0 {
		return nil, models.PermissionDenied.New("The path is malformed.")
	}
	var demand Demand
	rules := g.rules[site.Host]
	for _, path := range paths {
		// Some servers ignore letter case.
		for _, fold := range []func(string) string{strings.Clone, foldCase} {
			folded := fold(path)
			for _, method := range methods {
				at := slices.IndexFunc(rules, func(rule *config.ForwardRule) bool { return rule.Takes(method) && covers(fold(rule.Path), folded) })
				if at < 0 {
					return nil, models.PermissionDenied.New("No rule of forward_auth.rules covers this path.")
				}
				if !rules[at].Public && !slices.Contains(demand, rules[at]) {
					demand = append(demand, rules[at])
				}
			}
		}
	}
	return demand, nil
}

// Identify says who is asking, by the site's cookie or else a bearer token, or nil. Other tenants' users are nobody here.
func (g *Gate) Identify(ctx context.Context, site Site, cookie, bearer string) (*session.Caller, error) {
	caller, err := g.sessions.FromCookie(ctx, cookie, site.Origin)
	if err == nil && caller == nil && bearer != "" {
		caller, err = g.sessions.Authenticate(ctx, bearer)
	}
	if session.Refused(err) {
		return nil, nil
	}
	if err != nil || caller == nil || caller.Tenant.Name != site.Tenant {
		return nil, err
	}
	// A token that was given to one application must not open another.
	names := func(rule *config.ForwardRule) bool { return slices.Contains(rule.Clients, caller.ClientID) }
	if caller.ClientID != "" && !slices.ContainsFunc(g.rules[site.Host], names) {
		return nil, nil
	}
	models.OriginOf(ctx).ActAs(caller.User)
	return caller, nil
}

// Admit fails with PermissionDenied unless the caller satisfies the demand.
func (g *Gate) Admit(ctx context.Context, caller *session.Caller, demand Demand) error {
	for _, rule := range demand {
		if caller.ClientID != "" && !slices.Contains(rule.Clients, caller.ClientID) {
			return g.authz.Refuse(ctx, caller.Subject, "%s takes no tokens of this application", rule.Host+rule.Path)
		}
		listed := func(role *models.Role) bool {
			return slices.ContainsFunc(rule.Roles, func(name string) bool { return models.Fold(name) == role.NameKey })
		}
		if len(rule.Roles) > 0 && !slices.ContainsFunc(caller.Roles(), listed) {
			return g.authz.Refuse(ctx, caller.Subject, "none of your roles may enter %s", rule.Host+rule.Path)
		}
		if resource, action, needed := strings.Cut(rule.Permission, ":"); needed {
			if err := g.authz.Require(ctx, caller.Subject, authz.Request{Right: models.NewRight(resource, action)}); err != nil {
				return err
			}
		}
	}
	return nil
}
