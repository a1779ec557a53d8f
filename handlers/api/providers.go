package api

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"time"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/federation"
	"authcenter/services/people/login"
	"authcenter/services/tokens/session"
)

func (h Methods) mountProviders(open, own Section) {
	signedIn := middleware.SignedIn()
	Register(open, Op{
		ID: "startProvider", Route: "POST /auth/providers/{name}/start", Summary: "Begin signing in at a provider", Access: middleware.Public(), Limit: router.Login,
		Description: "Keep `binding`, and send the browser to `authorization_url`.",
	}, h.startProvider)
	Register(open, Op{
		ID: "finishProvider", Route: "POST /auth/providers/{name}/finish", Summary: "Finish signing in at a provider", Access: middleware.Public(), Limit: router.Login,
		Description: "On first use it creates an account, where registration allows it.",
	}, h.finishProvider)
	Register(own, Op{ID: "startLink", Route: "POST /me/identities/{name}/start", Summary: "Begin linking a provider", Access: signedIn}, h.startLink)
	Register(own, Op{ID: "linkIdentity", Route: "POST /me/identities/{name}", Summary: "Link a provider", Status: http.StatusCreated, Access: signedIn}, h.link)
	Register(own, Op{ID: "unlinkIdentity", Route: "DELETE /me/identities/{name}", Summary: "Unlink a provider", Access: signedIn}, h.unlink)
}

// ByProvider is the input of a route with a provider's {name}.
type ByProvider struct {
	Name string `path:"name" maxLength:"32" example:"wechat"`
}

// StartProviderRequest begins a trip to a provider.
type StartProviderRequest struct {
	RedirectURI string `json:"redirect_uri,omitempty" maxLength:"2048" doc:"One of the provider's redirect_uris. Left out, it is the hosted callback, which a web view can intercept."`
	InTenant
}

type startProviderInput struct {
	ByProvider
	Body *StartProviderRequest
}

// ProviderTrip is a trip that has begun.
type ProviderTrip struct {
	AuthorizationURL string `json:"authorization_url"`
	State            string `json:"state"`
	Binding          string `json:"binding" doc:"A secret that ties the trip to this client. Never put it in an address."`
}

func (h Methods) depart(ctx context.Context, in *startProviderInput, linking *session.Caller) (_ *Reply[ProviderTrip], err error) {
	request, trip := cmp.Or(in.Body, &StartProviderRequest{}), ProviderTrip{Binding: rand.Text()}
	trip.AuthorizationURL, trip.State, err = h.Federation.Depart(ctx, federation.Departure{
		Provider: in.Name, Tenant: request.Tenant, RedirectURI: request.RedirectURI, Binding: trip.Binding, Linking: linking,
	})
	return &Reply[ProviderTrip]{trip}, err
}

func (h Methods) startProvider(ctx context.Context, in *startProviderInput) (*Reply[ProviderTrip], error) {
	return h.depart(ctx, in, nil)
}

func (h Methods) startLink(ctx context.Context, in *startProviderInput) (*Reply[ProviderTrip], error) {
	return h.depart(ctx, in, middleware.Caller(ctx))
}

// ProviderAnswer is what came back from a provider.
type ProviderAnswer struct {
	State   string `json:"state" maxLength:"256"`
	Code    string `json:"code" maxLength:"4096" doc:"The callback's code; at DingTalk, authCode."`
	Binding string `json:"binding" maxLength:"256"`
}

// FinishProviderRequest signs in.
type FinishProviderRequest struct {
	ProviderAnswer
	Delivery
}

func (h Methods) finishProvider(ctx context.Context, in *struct {
	ByProvider
	Browser
	Body FinishProviderRequest
},
) (*tokensOutput, error) {
	return h.admit(ctx, in.Browser, in.Body.Delivery, func() (*login.Proof, error) {
		back, err := h.Federation.Arrive(ctx, in.Name, in.Body.State, in.Body.Binding)
		if err != nil {
			return nil, err
		}
		return h.Federation.SignIn(ctx, back, in.Body.Code)
	})
}

// Identity is a linked account at a provider.
type Identity struct {
	Provider string    `json:"provider" example:"wechat"`
	Name     string    `json:"name"`
	BoundAt  time.Time `json:"bound_at"`
}

func viewIdentity(identity models.Identity) Identity {
	return Identity{Provider: identity.Provider, Name: identity.Name, BoundAt: identity.BoundAt}
}

func (h Methods) link(ctx context.Context, in *struct {
	ByProvider
	Body ProviderAnswer
},
) (*Reply[Identity], error) {
	back, err := h.Federation.Arrive(ctx, in.Name, in.Body.State, in.Body.Binding)
	if err != nil {
		return nil, err
	}
	linked := func(user *models.User) Identity { return viewIdentity(*user.IdentityAt(in.Name)) }
	return Show(linked)(h.Federation.Link(ctx, middleware.Caller(ctx), back, in.Body.Code))
}

func (h Methods) unlink(ctx context.Context, in *ByProvider) (*Nothing, error) {
	return nil, h.Federation.Unlink(ctx, middleware.Caller(ctx), in.Name)
}
