package api

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"time"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/people/mfa"
)

func (h Methods) mountPasskeys(open, own Section) {
	signedIn := middleware.SignedIn()
	Register(open, Op{
		ID: "askPasskey", Route: "POST /auth/passkey/options", Summary: "Begin signing in with a passkey", Access: middleware.Public(), Limit: router.Login,
		Description: "With `mfa_token` the passkey is a second factor; without, it is the whole sign-in.",
	}, h.askPasskey)
	Register(open, Op{
		ID: "verifyPasskey", Route: "POST /auth/passkey/verify", Summary: "Finish signing in with a passkey", Access: middleware.Public(), Limit: router.Login,
		Description: "Send `mfa_token` or `tenant` as before.",
	}, h.verifyPasskey)
	Register(own, Op{ID: "beginPasskey", Route: "POST /me/passkeys/options", Summary: "Begin adding a passkey", Access: signedIn}, h.beginPasskey)
	Register(own, Op{ID: "addPasskey", Route: "POST /me/passkeys", Summary: "Add a passkey", Status: http.StatusCreated, Access: signedIn}, h.addPasskey)
	Register(own, Op{ID: "removePasskey", Route: "DELETE /me/passkeys/{id}", Summary: "Remove a passkey", Access: signedIn}, h.removePasskey)
}

// PasskeyOptions begin an exchange with an authenticator.
type PasskeyOptions struct {
	Token   string `json:"passkey_token"`
	Options any    `json:"options" doc:"For PublicKeyCredential.parseCreationOptionsFromJSON or parseRequestOptionsFromJSON."`
}

func viewCeremony(ceremony *mfa.Ceremony) PasskeyOptions { return PasskeyOptions(*ceremony) }

// PasskeyAnswer ends that exchange.
type PasskeyAnswer struct {
	Token      string         `json:"passkey_token" minLength:"1" maxLength:"256"`
	Credential map[string]any `json:"credential" doc:"The result of PublicKeyCredential.toJSON."`
}

func (a PasskeyAnswer) encoded() []byte {
	encoded, _ := json.Marshal(a.Credential) // It was JSON a moment ago.
	return encoded
}

// PasskeyUse says what a passkey is asked for.
type PasskeyUse struct {
	Tenant string `json:"tenant,omitempty" maxLength:"64"`
	Step   string `json:"mfa_token,omitempty" maxLength:"256"`
}

func (h Methods) askPasskey(ctx context.Context, in *struct{ Body *PasskeyUse }) (*Reply[PasskeyOptions], error) {
	return Show(viewCeremony)(h.MFA.AskPasskey(ctx, mfa.PasskeyUse(*cmp.Or(in.Body, &PasskeyUse{}))))
}

// VerifyPasskeyRequest signs in.
type VerifyPasskeyRequest struct {
	PasskeyAnswer
	PasskeyUse
	Delivery
}

func (h Methods) verifyPasskey(ctx context.Context, in *signInInput[VerifyPasskeyRequest]) (*tokensOutput, error) {
	return h.admit(ctx, in.Browser, in.Body.Delivery, func() (*login.Proof, error) {
		return h.MFA.Passkey(ctx, mfa.PasskeyUse(in.Body.PasskeyUse), in.Body.Token, in.Body.encoded())
	})
}

func (h Methods) beginPasskey(ctx context.Context, _ *Nothing) (*Reply[PasskeyOptions], error) {
	return Show(viewCeremony)(h.MFA.BeginPasskey(ctx, middleware.Caller(ctx)))
}

// Passkey is one of a user's passkeys.
type Passkey struct {
	ID         models.ID  `json:"id"`
	Name       string     `json:"name"`
	CreatedAt  time.Time  `json:"created_at"`
	LastUsedAt *time.Time `json:"last_used_at,omitempty"`
}

func viewPasskey(passkey models.Passkey) Passkey {
	return Passkey{ID: passkey.ID, Name: passkey.Name, CreatedAt: passkey.CreatedAt, LastUsedAt: passkey.LastUsedAt}
}

// AddPasskeyRequest stores a new passkey.
type AddPasskeyRequest struct {
	PasskeyAnswer
	Name string `json:"name,omitempty" example:"Work laptop"`
}

// AddedPasskey is a new passkey.
type AddedPasskey struct {
	Passkey
	RecoveryCodes
}

func (h Methods) addPasskey(ctx context.Context, in *struct{ Body AddPasskeyRequest }) (*Reply[AddedPasskey], error) {
	passkey, codes, err := h.MFA.AddPasskey(ctx, middleware.Caller(ctx), in.Body.Token, in.Body.Name, in.Body.encoded())
	if err != nil {
		return nil, err
	}
	return &Reply[AddedPasskey]{AddedPasskey{viewPasskey(*passkey), RecoveryCodes{codes}}}, nil
}

func (h Methods) removePasskey(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.MFA.RemovePasskey(ctx, middleware.Caller(ctx), in.ID.Stored())
}
