package signin_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/descope/virtualwebauthn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// securityKey is an authenticator in software, and the page that it believes it is on.
type securityKey struct {
	t          *testing.T
	page       virtualwebauthn.RelyingParty
	device     virtualwebauthn.Authenticator
	credential virtualwebauthn.Credential
}

func (s site) newKey() *securityKey {
	// The library drops a coordinate's leading zeros, which COSE forbids and the server refuses.
	const wholeKeyBytes = 77
	credential := virtualwebauthn.NewCredential(virtualwebauthn.KeyTypeEC2)
	for len(credential.Key.AttestationData()) < wholeKeyBytes {
		credential = virtualwebauthn.NewCredential(virtualwebauthn.KeyTypeEC2)
	}
	return &securityKey{
		t: s.T, page: virtualwebauthn.RelyingParty{ID: "localhost", Origin: s.URL},
		device: virtualwebauthn.NewAuthenticator(), credential: credential,
	}
}

func (k *securityKey) create(asked *harness.Reply) JSON {
	options, err := virtualwebauthn.ParseAttestationOptions(asked.Is(200).Str("options"))
	require.NoError(k.t, err)
	k.device.Options.UserHandle = []byte(options.UserID)
	return JSON{"passkey_token": asked.Str("passkey_token"), "credential": json.RawMessage(virtualwebauthn.CreateAttestationResponse(k.page, k.device, k.credential, *options))}
}

func (k *securityKey) sign(asked *harness.Reply) JSON {
	options, err := virtualwebauthn.ParseAssertionOptions(asked.Is(200).Str("options"))
	require.NoError(k.t, err)
	k.credential.Counter++
	return JSON{"passkey_token": asked.Str("passkey_token"), "credential": json.RawMessage(virtualwebauthn.CreateAssertionResponse(k.page, k.device, k.credential, *options))}
}

func (k *securityKey) addTo(person *harness.Person) *harness.Reply {
	return person.Post("/me/passkeys", with(k.create(person.Post("/me/passkeys/options", nil)), JSON{"name": "Laptop"}))
}

func (s site) byPasskey(key *securityKey, use JSON) *harness.Reply {
	return s.Post("/auth/passkey/verify", with(key.sign(s.Post("/auth/passkey/options", use)), use))
}

func TestPasskeysAloneAndAsASecondFactor(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li, han, key, hans := admin.NewUser("li"), admin.NewUser("han"), s.newKey(), s.newKey()
		han.Post("/me/passkeys", key.create(li.Post("/me/passkeys/options", nil))).Fails(401, "INVALID_TOKEN")
		phished := *key
		phished.page.Origin = "http://localhost.example.com"
		phished.addTo(li).Fails(400, "INVALID_PARAMS", "credential")
		added := key.addTo(li).Is(201)
		assert.Len(t, added.Strs("recovery_codes"), 10)
		key.addTo(li).Fails(409, "CONFLICT")
		hans.addTo(han).Is(201)

		alone := s.PersonOf(s.byPasskey(key, JSON{}))
		assert.Equal(t, li.ID, alone.ID)
		assert.Equal(t, []string{"hwk", "mfa"}, amrOf(alone))
		assert.NotEmpty(t, li.Get("/me/security").Str("passkeys.0.last_used_at"))
		answer := key.sign(s.Post("/auth/passkey/options", nil))
		assert.Equal(t, map[int]int{200: 1, 401: 19}, race(func() *harness.Reply { return s.Post("/auth/passkey/verify", answer) }))
		for name, spoil := range map[string]func(*securityKey){
			"another site":      func(k *securityKey) { k.page.Origin = "http://localhost.example.com" },
			"no PIN":            func(k *securityKey) { k.device.Options.UserNotVerified = true },
			"a copied key":      func(k *securityKey) { k.credential.Counter = 0 },
			"another's handle":  func(k *securityKey) { k.device.Options.UserHandle = hans.device.Options.UserHandle },
			"no handle":         func(k *securityKey) { k.device.Options.UserHandle = nil },
			"another signature": func(k *securityKey) { k.credential.Key = hans.credential.Key },
		} {
			spoilt := *key
			spoil(&spoilt)
			assert.Equal(t, "INVALID_CREDENTIALS", s.byPasskey(&spoilt, JSON{}).Str("code"), name)
		}
		s.NewTenant("acme")
		s.byPasskey(key, JSON{"tenant": "acme"}).Fails(401, "INVALID_CREDENTIALS")
		s.Post("/auth/passkey/verify", with(key.sign(s.Post("/auth/passkey/options", nil)), JSON{"credential": JSON{}})).Fails(400, "INVALID_PARAMS", "credential")

		asked := s.TryLogin("li", password)
		assert.Equal(t, []string{"passkey", "recovery_code"}, asked.Strs("methods"))
		step := JSON{"mfa_token": mfaToken(asked)}
		s.byPasskey(hans, step).Fails(401, "INVALID_CREDENTIALS")
		s.verifyMFA(asked.Str("mfa_token"), "123456").Fails(401, "INVALID_CREDENTIALS")
		key.device.Options.UserNotVerified = true
		s.Post("/auth/passkey/verify", key.sign(s.Post("/auth/passkey/options", step))).Fails(401, "INVALID_TOKEN")
		assert.Equal(t, []string{"pwd", "hwk", "mfa"}, amrOf(s.PersonOf(s.byPasskey(key, step))))
		key.device.Options.UserNotVerified = false

		off := start(s.Store, Settings{"sign_in.passkeys": "false"})
		off.Post("/auth/passkey/options", nil).Fails(403, "PERMISSION_DENIED")
		assert.Equal(t, []string{"recovery_code"}, off.TryLogin("li", password).Fails(401, "MFA_REQUIRED").Strs("methods"))

		answer = key.sign(s.Post("/auth/passkey/options", nil))
		han.Delete("/me/passkeys/"+added.Str("id")).Fails(404, "NOT_FOUND")
		s.Store.Advance(10 * time.Minute)
		s.Post("/auth/passkey/verify", answer).Fails(401, "INVALID_TOKEN")
		li.Post("/me/passkeys/options", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Delete("/me/passkeys/"+added.Str("id")).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		s.PersonOf(s.byPasskey(key, JSON{})).Delete("/me/passkeys/" + added.Str("id")).Is(204)
		s.byPasskey(key, JSON{}).Fails(401, "INVALID_CREDENTIALS")
		s.Login("li", password)
		admin.Put("/users/"+han.ID, JSON{"status": "inactive"}).Is(200)
		s.byPasskey(hans, JSON{}).Fails(403, "ACCOUNT_DISABLED")
	})
}

func TestAnAccountHasAtMostTwentyPasskeys(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		li := s.Admin().NewUser("li")
		for range 20 {
			s.newKey().addTo(li).Is(201)
		}
		s.newKey().addTo(li).Fails(409, "CONFLICT")
	})
}

func TestExtensionResultsThatNobodyAskedForAreIgnored(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li, key := s.Admin().NewUser("li"), s.newKey()
		extended := func(answer JSON) JSON {
			var credential JSON
			require.NoError(t, json.Unmarshal(answer["credential"].(json.RawMessage), &credential))
			credential["clientExtensionResults"] = JSON{"appid": false, "credProps": JSON{"rk": true}}
			return with(answer, JSON{"credential": credential})
		}
		li.Post("/me/passkeys", extended(key.create(li.Post("/me/passkeys/options", nil)))).Is(201)
		s.Post("/auth/passkey/verify", extended(key.sign(s.Post("/auth/passkey/options", nil)))).Is(200)

		key.page.Origin = "http://localhost.example.com"
		s.byPasskey(key, JSON{}).Fails(401, "INVALID_CREDENTIALS")
		assert.Regexp(t, `a passkey was refused.*origin.*localhost\.example\.com`, s.Log.String())
	})
}

func TestPasskeysWorkOnAnInternationalizedDomain(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		key := s.newKey()
		key.page = virtualwebauthn.RelyingParty{ID: "xn--zc3a6b.example.com", Origin: "https://xn--zc3a6b.example.com"}
		key.addTo(s.Admin().NewUser("li")).Is(201)
		s.byPasskey(key, JSON{}).Is(200)
	}, Settings{"server.public_url": "https://认证.example.com"})
}
