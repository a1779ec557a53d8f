package console

import (
	"fmt"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/services/application"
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
	return r.show("application", data{
		"Application": app, "Settings": r.settingsOf(app, "YOUR_SECRET"), "GrantTypes": grants,
		"Entrants": r.roleOptions("", app.AllowedRoleIDs...), "Roles": r.roleOptions(""),
	})
}

func (r *request) saveApplication() error {
	in := r.form
	patch := application.Patch{
		Name: new(in.text("name")), HomeURL: in.sent("home_url"), BackchannelLogoutURI: new(strings.TrimSpace(in.text("backchannel_logout_uri"))),
		RedirectURIs: in.lines("redirect_uris"), PostLogoutRedirectURIs: in.lines("post_logout_redirect_uris"), GrantTypes: append([]string{}, in.values["grant_types"]...),
		AllowedRoleIDs: in.ids("allowed_role_ids", maxApplicationRoles), RoleIDs: in.ids("role_ids", maxApplicationRoles),
		TokenRedirect: in.checked("token_redirect"), ReadUsers: in.checked("read_users"), Status: sentChoice(in, "status", models.Active, models.Inactive),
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
	if !app.Public {
		lines = append(lines, "OIDC_CLIENT_SECRET="+secret)
	}
	if len(app.RedirectURIs) > 0 {
		lines = append(lines, "OIDC_REDIRECT_URI="+shellQuoted(app.RedirectURIs[0]), "OIDC_SCOPES='openid profile email'")
	}
	settings := []setting{{"environment", strings.Join(lines, "\n")}}
	if app.Uses(models.GrantClientCredentials) {
		settings = append(settings, setting{"service", fmt.Sprintf("curl -u %s -d grant_type=client_credentials %s/oauth/token", shellQuoted(app.ClientID+":"+secret), issuer)})
	}
	if app.TokenRedirect {
		settings = append(settings, setting{"redirect", models.WithQuery(issuer+"/login", map[string]string{"redirect_uri": app.RedirectURIs[0]})})
	}
	return settings
}

func shellQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
