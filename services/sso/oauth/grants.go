package oauth

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"authcenter/models"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

const codeLifetime = time.Minute

// code is what an authorization code stands for.
type code struct {
	ClientID    string      `json:"client_id"`
	RedirectURI string      `json:"redirect_uri"`
	Scope       string      `json:"scope"`
	Nonce       string      `json:"nonce"`
	Challenge   string      `json:"challenge"`
	SignIn      session.Ref `json:"sign_in"`
	ExpiresAt   time.Time   `json:"expires_at"`
	// Issued is the session that the code was spent on.
	Issued session.Ref `json:"issued"`
}

// A code is kept beyond its life, so that a late replay still revokes what it issued.
func (s *Service) codes() onetime.Kind[code] {
	return onetime.Kind[code]{Vault: s.vault, Name: "authorization_code", Lifetime: time.Hour}
}

var errCodeUnknown = invalidGrant("The code is unknown or has expired, or its sign-in has ended.")

var wellFormedVerifier = regexp.MustCompile(`^[\w.~-]{43,128}$`)

// provenBy also refuses a verifier for a code that had no challenge (RFC 9700, section 4.8).
func (c code) provenBy(verifier string) bool {
	if c.Challenge == "" {
		return verifier == ""
	}
	return wellFormedVerifier.MatchString(verifier) && oauth2.S256ChallengeFromVerifier(verifier) == c.Challenge
}

// Exchange spends a code. A second exchange that is otherwise right fails, and ends the session of the first.
func (s *Service) Exchange(ctx context.Context, app *models.Application, raw, redirectURI, verifier string) (*Tokens, error) {
	ref := onetime.Ref{Tenant: app.TenantID, Key: raw}
	found, from, err := s.codes().Peek(ctx, ref)
	spent := errors.Is(err, onetime.ErrSpent)
	switch {
	case err != nil && !errors.Is(err, models.NotFound):
		return nil, err
	case found.ClientID != app.ClientID || !spent && !s.clock().Before(found.ExpiresAt):
		return nil, errCodeUnknown
	case found.RedirectURI != redirectURI:
		return nil, invalidGrant("redirect_uri differs from that of the authorization request.")
	case !found.provenBy(verifier):
		return nil, invalidGrant("code_verifier does not match the code_challenge.")
	case spent:
		return nil, s.replayed(ctx, found.Issued)
	}
	// The session exists before the code names it, so a replay at any moment finds it to revoke.
	grant, err := s.delegate(ctx, app, found.SignIn, from, found.Scope)
	if err != nil {
		return nil, err
	}
	found, _, err = s.codes().Update(ctx, ref, func(c *code) (bool, error) {
		c.Issued = session.RefOf(grant.Session)
		return true, nil
	})
	if errors.Is(err, onetime.ErrSpent) {
		return nil, s.replayed(ctx, found.Issued, session.RefOf(grant.Session))
	} else if errors.Is(err, models.NotFound) {
		// The sign-in ended meanwhile.
		return nil, cmp.Or(s.sessions.SignOut(context.WithoutCancel(ctx), session.RefOf(grant.Session)), errCodeUnknown)
	} else if err != nil {
		return nil, err
	}
	return s.tokensOf(ctx, app, grant, found.Nonce)
}

func (s *Service) replayed(ctx context.Context, issued ...session.Ref) error {
	for _, ref := range issued {
		if err := s.sessions.Withdraw(context.WithoutCancel(ctx), ref); err != nil {
			return err
		}
	}
	return invalidGrant("The code was used before, so the tokens that it gave have been revoked.")
}

func (s *Service) delegate(ctx context.Context, app *models.Application, parent session.Ref, from models.Binding, scope string) (*session.Grant, error) {
	signIn, err := s.sessions.Resume(ctx, parent)
	if err != nil {
		return nil, asGrantError(err)
	}
	// The new session takes its epoch from this reading of the user.
	if !from.Allows(signIn.User) {
		return nil, invalidGrant("The session has ended. Sign in again.")
	}
	grant, err := s.sessions.Delegate(ctx, signIn, session.Delegation{App: app, Scope: scope, Brief: !app.Uses(models.GrantRefresh)})
	return grant, asGrantError(err)
}

// Refresh spends a refresh token. The scope stays as it was granted, and asking for more is refused.
func (s *Service) Refresh(ctx context.Context, app *models.Application, raw, scope string) (*Tokens, error) {
	if malformedScope(scope) {
		return nil, errMalformedScope
	}
	if asked := strings.Fields(grantable(app, scope)); len(asked) > 0 {
		caller, err := s.sessions.Renewable(ctx, raw)
		if err != nil && !session.Refused(err) {
			return nil, err
		}
		if err == nil && caller.ClientID == app.ClientID && slices.ContainsFunc(asked, func(one string) bool { return !hasScope(caller.Session.Scope, one) }) {
			return nil, &Error{"invalid_scope", "scope asks for more than was granted."}
		}
	}
	var tokens *Tokens
	_, err := s.sessions.RefreshFor(ctx, raw, app.ClientID, func(grant *session.Grant) (err error) {
		tokens, err = s.tokensOf(ctx, app, grant, "")
		return err
	})
	if err != nil {
		return nil, asGrantError(err)
	}
	return tokens, nil
}

// ClientCredentials gives an application a token for itself. Its roles, not a scope, say what it may do: so none is ever granted.
func (s *Service) ClientCredentials(ctx context.Context, app *models.Application, scope string) (*Tokens, error) {
	if !app.Uses(models.GrantClientCredentials) {
		return nil, errNotAllowed
	}
	if app.Public {
		return nil, ErrInvalidClient
	}
	if malformedScope(scope) {
		return nil, errMalformedScope
	}
	grant, err := s.sessions.ServiceToken(ctx, app)
	if err != nil {
		return nil, err
	}
	return &Tokens{AccessToken: grant.AccessToken, ExpiresIn: grant.ExpiresIn}, nil
}
