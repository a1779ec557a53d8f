package console

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/services/access/application"
)

const maxApplicationRoles = 200

func (t *table) applications() {
	t.get("/admin/applications", configure, func(r *request) error {
		apps, err := r.Applications.List(r.ctx, r.tenant, r.paging(""))
		if err != nil {
			return err
		}
		return r.show("applications", data{"Applications": apps})
	})
	t.form("/admin/applications/new", configure, (*request).application, (*request).saveApplication)
	app := t.form("/admin/applications/:id", configure, (*request).application, (*request).saveApplication)
	t.post("/admin/applications/:id/secret", configure, func(r *request) error {
		overlap := 24 * time.Hour
		if r.form.has("now") {
			overlap = 0
		}
		return r.showIssued(r.Applications.RotateSecret(r.ctx, r.actor, r.id(), overlap))
	}, app)
	t.post("/admin/applications/:id/delete", configure, func(r *request) error {
		return r.done(r.Applications.Delete(r.ctx, r.actor, r.id()), "deleted", "/admin/applications")
	}, app)
}

func (r *request) application() (err error) {
	app := &models.Application{Status: models.Active, GrantTypes: []string{models.GrantCode, models.GrantRefresh}}
	if r.id() != "" {
		if app, err = r.Applications.Get(r.ctx, r.tenant, r.id()); err != nil {
			return err
		}
	}
	var grants []option
	for _, grant := range models.GrantTypes() {
		label, _ := r.T("flow." + grant[strings.LastIndex(grant, ":")+1:])
		grants = append(grants, option{Value: grant, Label: label})
	}
	usual, _ := r.T("application.usual_algorithm", "Name", r.Config.JWT.Algorithm)
	algorithms := []option{{Label: usual}}
	for _, algorithm := range models.AccessTokenAlgorithms() {
		algorithms = append(algorithms, option{Value: algorithm, Label: algorithm})
	}
	return r.show("application", data{
		"Algorithms": algorithms, "UsualSeconds": int(r.Config.JWT.AccessTokenExpire.Seconds()),
		"Application": app, "Settings": r.settingsOf(app, "YOUR_SECRET"), "GrantTypes": grants, "Scopes": models.OIDCScopes(),
		"Entrants": r.roleOptions("", app.AllowedRoleIDs...), "Roles": r.roleOptions(""),
	})
}

func (r *request) saveApplication() error {
	in := r.form
	lines := func(name string) []string { return changedList(in, name, in.lines(name)) }
	ticked := func(name string) []string { return changedList(in, name, append([]string{}, in.values[name]...)) }
	roles := func(name string) []models.ID { return changedList(in, name, in.ids(name, maxApplicationRoles)) }
	trimmed := func(name string) *string { return changed(in, name, strings.TrimSpace(in.text(name))) }
	patch := application.Patch{
		Name: in.needed("name"), HomeURL: in.sent("home_url"), Status: sentChoice(in, "status", models.Active, models.Inactive),
		BackchannelLogoutURI: trimmed("backchannel_logout_uri"),
		RedirectURIs:         lines("redirect_uris"), PostLogoutRedirectURIs: lines("post_logout_redirect_uris"), GrantTypes: ticked("grant_types"),
		AllowedRoleIDs: roles("allowed_role_ids"), RoleIDs: roles("role_ids"), TokenRedirect: in.checked("token_redirect"), ReadUsers: in.checked("read_users"),
		RequirePKCE: in.checked("require_pkce"), AllowedScopes: ticked("allowed_scopes"),
		FrontchannelLogoutURI: trimmed("frontchannel_logout_uri"), PublicKeys: in.sent("public_keys"),
		AccessTokenAlgorithm: in.sent("access_token_algorithm"),
		AccessTokenSeconds:   changed(in, "access_token_seconds", in.number("access_token_seconds", models.MinAccessTokenSeconds, models.MaxAccessTokenSeconds, 0)),
	}
	if err := in.Err(); err != nil {
		return err
	}
	if r.id() == "" {
		patch.Public = in.checked("public")
		return r.showIssued(r.Applications.Create(r.ctx, r.actor, patch))
	}
	_, err := r.Applications.Update(r.ctx, r.actor, r.id(), patch)
	return r.done(err, "saved", "/admin/applications/"+string(r.id()))
}

// showIssued answers the form itself: the secret is kept nowhere, so no other address could show it.
func (r *request) showIssued(issued *application.Issued, err error) error {
	if err != nil {
		return err
	}
	return r.show("application-secret", data{"Application": issued.Application, "Secret": issued.Secret, "Settings": r.settingsOf(issued.Application, issued.Secret)})
}

// setting is a text to paste, with the message setting.NAME.
type setting struct{ Name, Text string }

func (r *request) settingsOf(app *models.Application, secret string) []setting {
	issuer := r.Config.Server.URL()
	lines := []string{"OIDC_ISSUER=" + issuer, "OIDC_DISCOVERY_URL=" + issuer + "/.well-known/openid-configuration", "OIDC_CLIENT_ID=" + app.ClientID}
	if app.UsesSecret() {
		lines = append(lines, "OIDC_CLIENT_SECRET="+secret)
	}
	if len(app.RedirectURIs) > 0 {
		scopes := slices.DeleteFunc([]string{"profile", "email"}, func(scope string) bool {
			return len(app.AllowedScopes) > 0 && !slices.Contains(app.AllowedScopes, scope)
		})
		lines = append(lines, "OIDC_REDIRECT_URI="+shellQuoted(app.RedirectURIs[0]), "OIDC_SCOPES="+shellQuoted(strings.Join(append([]string{"openid"}, scopes...), " ")))
	}
	settings := []setting{{"environment", strings.Join(lines, "\n")}}
	if app.Uses(models.GrantClientCredentials) && app.UsesSecret() {
		settings = append(settings, setting{"service", fmt.Sprintf("curl -u %s -d grant_type=client_credentials %s/oauth/token", shellQuoted(app.ClientID+":"+secret), issuer)})
	}
	if app.TokenRedirect {
		settings = append(settings, setting{"redirect", models.WithQuery(issuer+"/login", map[string]string{"redirect_uri": app.RedirectURIs[0]})})
	}
	return settings
}

func shellQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
