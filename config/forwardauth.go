package config

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
)

// ForwardAuth says who may reach the sites behind a proxy. The rules are the operator's:
// a tenant that could add one could claim another's host.
type ForwardAuth struct {
	// ProxySetsMethod says that X-Forwarded-Method is the proxy's own. A proxy that does not set it passes on the client's.
	ProxySetsMethod bool          `mapstructure:"proxy_sets_method"`
	Rules           []ForwardRule `mapstructure:"rules"`
}

// ForwardRule covers one path of one host, with all below it that no longer rule covers.
type ForwardRule struct {
	// Host has a port unless that is the scheme's default.
	Host   string `mapstructure:"host"`
	Path   string `mapstructure:"path"`
	Tenant string `mapstructure:"tenant"`
	// Methods, if there are any, are the only ones that the rule is for.
	Methods []string `mapstructure:"methods"`
	// A caller needs one of Roles, if there are any, and Permission, if it is set. With neither, being signed in is enough.
	Roles      []string `mapstructure:"roles"`
	Permission string   `mapstructure:"permission"`
	Public     bool     `mapstructure:"public"`
	// Clients are the applications whose tokens count as bearer tokens here.
	Clients []string `mapstructure:"clients"`
}

var hostAndPort = regexp.MustCompile(`^([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?$`)

var methodName = regexp.MustCompile(`^[A-Z][A-Z-]{0,31}$`)

// Takes reports whether the rule is for a method. Servers answer HEAD as they do GET.
func (r *ForwardRule) Takes(method string) bool {
	return len(r.Methods) == 0 || slices.Contains(r.Methods, method) || method == "HEAD" && slices.Contains(r.Methods, "GET")
}

// rivals reports whether two rules of one path could both be the closest for a request.
func (r *ForwardRule) rivals(other *ForwardRule) bool {
	if len(r.Methods) == 0 || len(other.Methods) == 0 {
		return len(r.Methods) == len(other.Methods)
	}
	return slices.ContainsFunc(r.Methods, other.Takes) || slices.ContainsFunc(other.Methods, r.Takes)
}

func (f *ForwardAuth) validate(found *problems) {
	for i := range f.Rules {
		rule, key := &f.Rules[i], fmt.Sprintf("forward_auth.rules[%d]", i)
		rule.Host = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(rule.Host), ":80"), ":443")
		rule.Path, rule.Tenant = cmp.Or(strings.TrimSuffix(rule.Path, "/"), "/"), models.TenantName(rule.Tenant)
		found.require(hostAndPort.MatchString(rule.Host), key+".host", "must be an exact host such as wiki.example.com or wiki.example.com:8443")
		found.require(rule.Path[0] == '/' && rule.Path == path.Clean(rule.Path) && !strings.ContainsAny(rule.Path, `*?#%;\`),
			key+".path", "must be a plain path such as /admin, which also covers all below it")
		resource, action, _ := strings.Cut(rule.Permission, ":")
		found.require(rule.Permission == "" || resource != "" && action != "", key+".permission", "must be resource:ACTION, such as knowledge:READ")
		found.require(!rule.Public || len(rule.Roles) == 0 && rule.Permission == "", key, "cannot have roles or a permission with public: true")
		// It reads as "nobody", and would mean "everyone".
		found.require(rule.Roles == nil || len(rule.Roles) > 0 || rule.Public || rule.Permission != "", key+".roles", "is empty: name a role, or leave it out to admit everyone who is signed in")
		found.require(rule.Methods == nil || len(rule.Methods) > 0 && !slices.ContainsFunc(rule.Methods, func(method string) bool { return !methodName.MatchString(method) }),
			key+".methods", "must hold methods in capitals, such as OPTIONS")
		found.require(len(rule.Methods) == 0 || f.ProxySetsMethod, key+".methods",
			"needs forward_auth.proxy_sets_method: true, which says that your proxy itself sets X-Forwarded-Method")
		for _, other := range f.Rules[:i] {
			if other.Host == rule.Host {
				found.require(!strings.EqualFold(other.Path, rule.Path) || !rule.rivals(&other), key+".path", "has an earlier rule on this host")
				found.require(other.Tenant == rule.Tenant, key+".tenant", "must be the same in every rule of a host")
			}
		}
		found.require(!slices.Contains(rule.Clients, ""), key+".clients", "must hold client ids")
	}
}
