// Package federation signs people in through outside providers, and links those to accounts.
package federation

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/idp"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// TripLifetime is how long a person may spend at the provider.
const TripLifetime = 10 * time.Minute

// Deps are what a Service is built from.
type Deps struct {
	Accounts *account.Service
	Store    *repository.Store
	Sessions *session.Service
	Vault    *onetime.Vault
	Login    *login.Service
	Config   *config.Config
	Clock    models.Clock
}

// Service runs the trips to providers.
type Service struct {
	accounts *account.Service
	store    *repository.Store
	sessions *session.Service
	vault    *onetime.Vault
	login    *login.Service
	config   *config.Config
	clock    models.Clock

	clients map[string]idp.Provider
	trips   onetime.Kind[trip]
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	s := &Service{
		accounts: deps.Accounts, store: deps.Store, sessions: deps.Sessions, vault: deps.Vault, login: deps.Login,
		config: deps.Config, clock: deps.Clock,
		clients: map[string]idp.Provider{}, trips: onetime.Kind[trip]{Vault: deps.Vault, Name: "provider-state", Lifetime: TripLifetime},
	}
	for _, settings := range deps.Config.Providers {
		s.clients[settings.Name] = idp.New(settings, deps.Clock)
	}
	return s
}

// trip is what a state stands for.
type trip struct {
	Provider, RedirectURI, Nonce, Verifier string
	Tenant                                 models.ID
	// Binding is the digest of a secret that only the client that set out has.
	Binding string
	// Session is that of a user who is linking the provider; it is empty for a sign-in.
	Session models.ID
	Memo    string
}

// Departure begins a trip.
type Departure struct {
	Provider string
	// Tenant is a tenant's name. For a link it is the caller's.
	Tenant string
	// RedirectURI is one of the provider's redirect_uris, or empty for the hosted callback.
	RedirectURI string
	// Binding is a secret that the client keeps and never sends to the provider.
	Binding string
	// Memo comes back with the trip.
	Memo string
	// Linking is set to link the provider to a signed-in user.
	Linking *session.Caller
}

// CallbackPath is the hosted page to which a provider sends people back. Each has
// its own, so that one provider's answer is never taken for another's (RFC 9700, section 4.4).
func CallbackPath(provider string) string { return "/login/providers/" + provider + "/callback" }

func (s *Service) settings(name string) (config.Provider, error) {
	for _, provider := range s.config.Providers {
		if provider.Name == name {
			return provider, nil
		}
	}
	return config.Provider{}, repository.Missing("provider")
}

// Depart returns the provider's address to send the person to, and the state that will come back.
func (s *Service) Depart(ctx context.Context, departure Departure) (address, state string, err error) {
	provider, err := s.settings(departure.Provider)
	if err != nil {
		return "", "", err
	}
	planned := trip{
		Provider: provider.Name, RedirectURI: s.config.Server.URL() + CallbackPath(provider.Name), Memo: departure.Memo,
		Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), Binding: s.vault.Digest("provider", departure.Binding),
	}
	if departure.RedirectURI != "" {
		if planned.RedirectURI = departure.RedirectURI; !slices.Contains(provider.RedirectURIs, departure.RedirectURI) {
			return "", "", models.InvalidParams.Field("redirect_uri", "is not among the provider's redirect_uris")
		}
	}
	if caller := departure.Linking; caller != nil {
		departure.Tenant, planned.Session = caller.Tenant.Name, caller.Session.ID
		if err := s.accounts.RequireRecent(caller); err != nil {
			return "", "", err
		}
	}
	tenant, err := s.accounts.OpenTenant(ctx, departure.Tenant)
	if err != nil {
		return "", "", err
	}
	planned.Tenant = tenant.ID
	from := models.BindToTenant(tenant)
	if departure.Linking != nil {
		from = departure.Linking.Binding().WhileSessionLasts()
	}
	// The state is letters and digits alone, which is all that WeCom carries.
	ref, err := s.trips.Issue(ctx, models.SystemTenant, from, planned)
	if err != nil {
		return "", "", err
	}
	address, err = s.clients[provider.Name].LoginURL(ctx, planned.flow(ref.Key))
	return address, ref.Key, explain(err)
}

func (t trip) flow(state string) idp.Flow {
	return idp.Flow{RedirectURI: t.RedirectURI, State: state, Nonce: t.Nonce, Verifier: t.Verifier}
}

// Return is a trip that has come back to the client that set out on it.
type Return struct {
	trip
	state string
	from  models.Binding
}

// Linking reports whether the trip is for Link, not for SignIn.
func (r *Return) Linking() bool { return r.Session != "" }

// Arrive spends a state. Shown by anyone but the client that set out, it is refused and stays unspent.
func (s *Service) Arrive(ctx context.Context, provider, state, binding string) (*Return, error) {
	shown := s.vault.Digest("provider", binding)
	made, from, err := s.trips.Update(ctx, onetime.Ref{Tenant: models.SystemTenant, Key: state}, func(made *trip) (bool, error) {
		if binding == "" || made.Provider != provider || s.clients[provider] == nil || !hmac.Equal([]byte(made.Binding), []byte(shown)) {
			return false, models.NotFound
		}
		return true, nil
	})
	if errors.Is(err, models.NotFound) {
		return nil, strayReturn()
	}
	return &Return{made, state, from}, err
}

func strayReturn() error {
	return models.InvalidToken.New("This sign-in has expired, is finished, or began in another browser. Start again.").Because("sign_in_ended")
}

// identify asks the provider who came back. Nothing that it says is trusted to be well-formed.
func (s *Service) identify(ctx context.Context, back *Return, code string) (account.Newcomer, error) {
	if code == "" {
		return account.Newcomer{}, models.InvalidCredentials.New("The sign-in was cancelled or refused at the provider.").Because("provider_cancelled")
	}
	person, err := s.clients[back.Provider].Identify(ctx, back.flow(back.state), code)
	if err != nil {
		return account.Newcomer{}, explain(err)
	}
	newcomer := account.Newcomer{Identity: models.Identity{Provider: back.Provider, Keys: person.Keys, BoundAt: s.clock.Now()}}
	newcomer.Identity.Name, _ = models.Text(128)(models.Clip(person.Name, 128))
	newcomer.Avatar, _ = models.CleanLink(person.Avatar)
	// An address that only normalizes to another's, as a look-alike in Unicode does, is not that one.
	address, _ := models.CleanEmail(person.VerifiedEmail)
	exact := len(address) == len(person.VerifiedEmail) && strings.EqualFold(address, person.VerifiedEmail)
	if provider, _ := s.settings(back.Provider); exact && !provider.IgnoreEmail {
		newcomer.VerifiedEmail = address
	}
	return newcomer, nil
}

func explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, idp.ErrBadCode):
		return models.InvalidCredentials.New("The provider did not accept this sign-in. Start again.").Because("provider_refused")
	case errors.Is(err, idp.ErrOutsider):
		return models.PermissionDenied.New("That account is not a member of this organisation.").Because("provider_outsider")
	}
	outage := models.Outage(err).After(10 * time.Second)
	outage.Detail = "The provider is unavailable or set up wrongly. Try again shortly, or sign in another way."
	return outage.Because("provider_down")
}
