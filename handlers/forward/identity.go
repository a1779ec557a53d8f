package forward

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"authcenter/models"
	"authcenter/services/tokens/session"
)

// none stands for an empty value. Every header is always set, since some proxies pass on the client's own in place of a missing one.
const none = "-"

// setIdentity describes the caller, who is nil for a stranger on a public path.
func setIdentity(header http.Header, caller *session.Caller) {
	user, tenant, clientID, roles := &models.User{}, "", "", []string(nil)
	if caller != nil {
		tenant, clientID, roles = caller.Tenant.Name, caller.ClientID, caller.RoleNames()
		if !caller.Application {
			user = caller.User
		}
	}
	for name, values := range map[string][]string{
		"X-Auth-User-Id": {string(user.ID)}, "X-Auth-Username": {user.Username}, "X-Auth-Email": {user.Email},
		"X-Auth-Name": {user.Profile.Name}, "X-Auth-Roles": roles, "X-Auth-Tenant": {tenant}, "X-Auth-Client-Id": {clientID},
	} {
		for i, value := range values {
			values[i] = encode(value)
		}
		header[name] = []string{cmp.Or(strings.Join(values, ","), none)}
	}
}

var readable = strings.NewReplacer("+", "%20", "%40", "@")

// encode percent-encodes UTF-8, commas included, so that any name survives a header and a list.
func encode(value string) string {
	if value == none {
		return "%2D"
	}
	return readable.Replace(url.QueryEscape(value))
}
