package api

import (
	"context"
	"net/http"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/application"
	"authcenter/services/platform/audit"
)

const defaultSecretOverlap = 24 * time.Hour

// Applications is the administration of applications.
type Applications struct{ Service *application.Service }

// Mount adds the operations.
func (h Applications) Mount(a *API) {
	section := a.Section("Applications", "Programs that sign their users in here, or call the API for themselves. Those declared in the settings are read-only.")
	manage := middleware.Needs(models.ConfigureSystem)
	Register(section, Op{
		ID: "listApplications", Route: "GET /applications", Summary: "List applications", Access: manage,
		Sorts: repository.ApplicationSorts,
	}, h.list)
	Register(section, Op{
		ID: "createApplication", Route: "POST /applications", Summary: "Register an application", Status: http.StatusCreated, Access: manage,
		Description: "The reply has the `client_secret`, which is not shown again.",
		Adjust:      example(map[string]any{"name": "Wiki", "redirect_uris": []string{"https://wiki.example.com/callback"}}),
		Retry:       Creates(audit.ApplicationCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getApplication", Route: "GET /applications/{id}", Summary: "Get an application", Access: manage}, h.get)
	Register(section, Op{
		ID: "updateApplication", Route: "PUT /applications/{id}", Summary: "Change an application", Access: manage,
		Adjust: example(map[string]any{"name": "Team wiki"}),
	}, h.update)
	Register(section, Op{ID: "deleteApplication", Route: "DELETE /applications/{id}", Summary: "Delete an application", Access: manage}, h.delete)
	Register(section, Op{
		ID: "rotateApplicationSecret", Route: "POST /applications/{id}/secret", Summary: "Replace an application's secret", Access: manage,
		Retry: Repeats(),
	}, h.rotate)
}

// Application is a registered program.
type Application struct {
	Stamps
	ClientID                string        `json:"client_id"`
	ClientSecret            string        `json:"client_secret,omitempty" doc:"Only in the reply that creates it."`
	PreviousSecretExpiresAt *time.Time    `json:"previous_secret_expires_at,omitempty"`
	Name                    string        `json:"name" example:"Wiki"`
	Status                  models.Status `json:"status" enum:"active,inactive"`
	Declared                bool          `json:"declared" doc:"Whether it comes from the settings."`
	Public                  bool          `json:"public"`
	GrantTypes              []string      `json:"grant_types"`
	TokenRedirect           bool          `json:"token_redirect"`
	RedirectURIs            []string      `json:"redirect_uris"`
	PostLogoutRedirectURIs  []string      `json:"post_logout_redirect_uris"`
	BackchannelLogoutURI    string        `json:"backchannel_logout_uri"`
	HomeURL                 string        `json:"home_url"`
	AllowedRoleIDs          []models.ID   `json:"allowed_role_ids"`
	RoleIDs                 []models.ID   `json:"role_ids"`
	ReadUsers               bool          `json:"read_users"`
	RequirePKCE             bool          `json:"require_pkce"`
	AllowedScopes           []string      `json:"allowed_scopes"`
	FrontchannelLogoutURI   string        `json:"frontchannel_logout_uri,omitempty"`
	PublicKeys              string        `json:"public_keys,omitempty"`
	AccessTokenSeconds      int           `json:"access_token_seconds,omitempty"`
	AccessTokenAlgorithm    string        `json:"access_token_algorithm,omitempty"`
}

func viewApplication(app *models.Application) Application {
	view := Application{
		Stamps: StampsOf(app.Meta), ClientID: app.ClientID, Name: app.Name, Status: app.Status, Declared: app.Declared, Public: app.Public,
		TokenRedirect: app.TokenRedirect, BackchannelLogoutURI: app.BackchannelLogoutURI, HomeURL: app.HomeURL, ReadUsers: app.ReadUsers,
		GrantTypes: append([]string{}, app.GrantTypes...), RedirectURIs: append([]string{}, app.RedirectURIs...),
		PostLogoutRedirectURIs: append([]string{}, app.PostLogoutRedirectURIs...),
		AllowedRoleIDs:         append([]models.ID{}, app.AllowedRoleIDs...), RoleIDs: append([]models.ID{}, app.RoleIDs...),
		RequirePKCE: app.RequirePKCE, AllowedScopes: append([]string{}, app.AllowedScopes...),
		FrontchannelLogoutURI: app.FrontchannelLogoutURI, PublicKeys: app.PublicKeys,
		AccessTokenSeconds: app.AccessTokenSeconds, AccessTokenAlgorithm: app.AccessTokenAlgorithm,
	}
	if len(app.Secrets) > 1 {
		view.PreviousSecretExpiresAt = app.Secrets[1].ExpiresAt
	}
	return view
}

func viewIssued(issued *application.Issued) Application {
	view := viewApplication(issued.Application)
	view.ClientSecret = issued.Secret
	return view
}

// ApplicationFields are the optional fields of an application.
type ApplicationFields struct {
	RedirectURIs           []string       `json:"redirect_uris,omitempty" doc:"Matched exactly. http://127.0.0.1/path without a port stands for every port."`
	GrantTypes             []string       `json:"grant_types,omitempty" doc:"Of authorization_code, refresh_token, client_credentials and urn:ietf:params:oauth:grant-type:device_code."`
	Public                 *bool          `json:"public,omitempty" doc:"For browser and native apps: no secret, and PKCE is required. Fixed at creation."`
	TokenRedirect          *bool          `json:"token_redirect,omitempty" doc:"Allows /login?redirect_uri=..., which returns an access token in the URL."`
	PostLogoutRedirectURIs []string       `json:"post_logout_redirect_uris,omitempty" doc:"Where a browser may be sent after signing out, beside redirect_uris."`
	BackchannelLogoutURI   *string        `json:"backchannel_logout_uri,omitempty" doc:"Is posted a logout_token when one of the application's sessions stops counting."`
	FrontchannelLogoutURI  *string        `json:"frontchannel_logout_uri,omitempty" doc:"Is loaded in a frame, with iss and sid, when the person signs out. On the origin of one of redirect_uris." example:""`
	PublicKeys             *string        `json:"public_keys,omitempty" maxLength:"16384" doc:"For private_key_jwt: a JSON Web Key Set as text, or PEM. An application with keys has no secret." example:""`
	AccessTokenSeconds     *int           `json:"access_token_seconds,omitempty" minimum:"0" maximum:"86400" doc:"The lifetime of its access and ID tokens, from 60; 0 for jwt.access_token_expire." example:"0"`
	AccessTokenAlgorithm   *string        `json:"access_token_algorithm,omitempty" maxLength:"16" doc:"ES256 or RS256; empty for jwt.algorithm." example:""`
	HomeURL                *string        `json:"home_url,omitempty" doc:"Lists the application on the page that people see after signing in."`
	AllowedRoleIDs         []ID           `json:"allowed_role_ids,omitempty" maxItems:"200" doc:"If not empty, a user needs one of these roles to enter."`
	RoleIDs                []ID           `json:"role_ids,omitempty" maxItems:"200" doc:"The roles of the application's own service tokens."`
	ReadUsers              *bool          `json:"read_users,omitempty" doc:"Gives its service tokens user:READ."`
	RequirePKCE            *bool          `json:"require_pkce,omitempty" doc:"Refuses a sign-in without PKCE, as for a public application. Not with token_redirect."`
	AllowedScopes          []string       `json:"allowed_scopes,omitempty" maxItems:"50" doc:"Of openid, profile, email and phone. If not empty, the application is given no others; openid is always allowed."`
	Status                 *models.Status `json:"status,omitempty" enum:"active,inactive" doc:"Making it inactive ends its sessions and tokens."`
}

func (f ApplicationFields) patch(name *string) application.Patch {
	return application.Patch{
		Name: name, BackchannelLogoutURI: f.BackchannelLogoutURI, HomeURL: f.HomeURL, Status: f.Status,
		Public: f.Public, TokenRedirect: f.TokenRedirect, ReadUsers: f.ReadUsers, GrantTypes: f.GrantTypes, RedirectURIs: f.RedirectURIs,
		PostLogoutRedirectURIs: f.PostLogoutRedirectURIs, AllowedRoleIDs: storedIDs(f.AllowedRoleIDs), RoleIDs: storedIDs(f.RoleIDs),
		RequirePKCE: f.RequirePKCE, AllowedScopes: f.AllowedScopes, FrontchannelLogoutURI: f.FrontchannelLogoutURI, PublicKeys: f.PublicKeys,
		AccessTokenSeconds: f.AccessTokenSeconds, AccessTokenAlgorithm: f.AccessTokenAlgorithm,
	}
}

// CreateApplicationRequest describes a new application.
type CreateApplicationRequest struct {
	Name string `json:"name" example:"Wiki"`
	ApplicationFields
}

// UpdateApplicationRequest holds the fields to change.
type UpdateApplicationRequest struct {
	Name *string `json:"name,omitempty"`
	ApplicationFields
}

// RotateSecretRequest says how long the old secret goes on working.
type RotateSecretRequest struct {
	OverlapSeconds *int `json:"overlap_seconds,omitempty" minimum:"0" maximum:"2592000" doc:"One day if left out; 0 ends the old secret now." example:"86400"`
}

func (h Applications) list(ctx context.Context, in *Paging) (*Reply[List[Application]], error) {
	return ShowPage(*in, viewApplication)(h.Service.List(ctx, Tenant(ctx), in.Query()))
}

func (h Applications) create(ctx context.Context, in *struct{ Body CreateApplicationRequest }) (*Reply[Application], error) {
	return Show(viewIssued)(h.Service.Create(ctx, Actor(ctx), in.Body.patch(&in.Body.Name)))
}

func (h Applications) created(ctx context.Context, in *ByID) (*Reply[Application], error) {
	return Show(viewIssued)(h.Service.Created(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Applications) get(ctx context.Context, in *ByID) (*Reply[Application], error) {
	return Show(viewApplication)(h.Service.Get(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Applications) update(ctx context.Context, in *BodyByID[UpdateApplicationRequest]) (*Reply[Application], error) {
	return Show(viewApplication)(h.Service.Update(ctx, Actor(ctx), in.ID.Stored(), in.Body.patch(in.Body.Name)))
}

func (h Applications) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Service.Delete(ctx, Actor(ctx), in.ID.Stored())
}

func (h Applications) rotate(ctx context.Context, in *BodyByID[*RotateSecretRequest]) (*Reply[Application], error) {
	overlap := defaultSecretOverlap
	if in.Body != nil && in.Body.OverlapSeconds != nil {
		overlap = time.Duration(*in.Body.OverlapSeconds) * time.Second
	}
	return Show(viewIssued)(h.Service.RotateSecret(ctx, Actor(ctx), in.ID.Stored(), overlap))
}
