package signin_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func (s site) keyWithoutPIN() *securityKey {
	key := s.newKey()
	key.device.Options.UserNotVerified = true
	return key
}

// addReporting adds the key as a browser does that says whether it can be found without a username.
func (k *securityKey) addReporting(person *harness.Person, discoverable bool) *harness.Reply {
	asked := person.Post("/me/passkeys/options", nil)
	require.True(k.t, asked.At("options.extensions.credProps").Bool())
	answer, credential := k.create(asked), JSON{}
	require.NoError(k.t, json.Unmarshal(answer["credential"].(json.RawMessage), &credential))
	credential["clientExtensionResults"] = JSON{"credProps": JSON{"rk": discoverable}}
	return person.Post("/me/passkeys", with(answer, JSON{"credential": credential}))
}

func (s site) rewrite(person *harness.Person, change func(*models.User)) {
	s.T.Helper()
	_, err := s.App.Sessions.UpdateUser(s.T.Context(), s.App.DefaultTenant, models.ID(person.ID), func(user *models.User) error {
		change(user)
		return nil
	})
	require.NoError(s.T, err)
}

func TestAKeySignsInAloneOnlyOnceItHasShownItsPINAfterAnotherFactor(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li, key, b := s.Admin().NewUser("li"), s.keyWithoutPIN(), s.browser()
		b.Open("/login").SignIn("li", password)
		key.addTo(li).Is(201)
		after := func(firstFactor *harness.Reply) { s.byPasskey(key, JSON{"mfa_token": mfaToken(firstFactor)}).Is(200) }
		after(s.TryLogin("li", password))

		key.device.Options.UserNotVerified = false
		for range 2 {
			assert.Contains(t, s.byPasskey(key, JSON{}).Fails(401, "INVALID_CREDENTIALS").Str("detail"), "with its PIN")
		}
		after(s.byQR(li))
		s.byPasskey(key, JSON{}).Fails(401, "INVALID_CREDENTIALS")
		b.Open("/security").Shows(200, "second step only")

		after(s.TryLogin("li", password))
		assert.Equal(t, []string{"hwk", "mfa"}, amrOf(s.PersonOf(s.byPasskey(key, JSON{}))))
		assert.NotContains(t, b.Open("/security").Shows(200).Body, "second step only")

		key.device.Options.UserNotVerified = true
		after(s.TryLogin("li", password))
		s.byPasskey(key, JSON{}).Fails(401, "INVALID_CREDENTIALS")
		key.device.Options.UserNotVerified = false
		s.byPasskey(key, JSON{}).Is(200)
	})
}

func TestOnlyWhatCanSignInCountsAsAnotherWayIn(t *testing.T) {
	hash := func(s site) string {
		made, err := s.App.Hasher.Hash(s.T.Context(), s.App.DefaultTenant, password)
		require.NoError(s.T, err)
		return made
	}
	cases := []struct {
		name   string
		counts bool
		add    func(site, *harness.Person)
	}{
		{"a key with a PIN", true, func(s site, p *harness.Person) { s.newKey().addTo(p).Is(201) }},
		{"a key without a PIN", false, func(s site, p *harness.Person) { s.keyWithoutPIN().addTo(p).Is(201) }},
		{"a key that has shown its PIN since", true, func(s site, p *harness.Person) {
			key := s.keyWithoutPIN()
			key.addTo(p).Is(201)
			key.device.Options.UserNotVerified = false
			s.byPasskey(key, JSON{"mfa_token": mfaToken(s.via("wechat"))}).Is(200)
		}},
		{"a discoverable key", true, func(s site, p *harness.Person) { s.newKey().addReporting(p, true).Is(201) }},
		{"a key that is not discoverable", false, func(s site, p *harness.Person) { s.newKey().addReporting(p, false).Is(201) }},
		{"a passkey of another domain", false, func(s site, p *harness.Person) {
			s.newKey().addTo(p).Is(201)
			s.rewrite(p, func(user *models.User) {
				require.Equal(s.T, "localhost", user.Passkeys[0].Domain)
				user.Passkeys[0].Domain = "old.example.com"
			})
		}},
		{"a passkey that was stored without its domain", true, func(s site, p *harness.Person) {
			key := s.newKey()
			key.addTo(p).Is(201)
			s.rewrite(p, func(user *models.User) { user.Passkeys[0].Domain = "" })
		}},
		{"an authenticator app", false, func(s site, p *harness.Person) { s.enrol(p) }},
		{"a phone", true, func(s site, p *harness.Person) { s.Admin().Put("/users/"+p.ID, JSON{"phone": phone}).Is(200) }},
		{"a phone that no code is sent to", false, func(s site, p *harness.Person) {
			s.Admin().Put("/users/"+p.ID, JSON{"phone": "+442071838750"}).Is(200)
		}},
		{"a password", true, func(_ site, p *harness.Person) { p.Post("/me/password", JSON{"new_password": password}).Is(204) }},
		{"a temporary password that has lapsed", false, func(s site, p *harness.Person) {
			s.rewrite(p, func(user *models.User) {
				user.PasswordHash, user.MustChangePassword, user.PasswordChangedAt = hash(s), true, new(s.Store.Now().Add(-2*time.Hour))
			})
		}},
		{"a password whose pepper is lost", false, func(s site, p *harness.Person) {
			s.rewrite(p, func(user *models.User) { user.PasswordHash = "bcrypt-hmac-sha256$00000000$lost" })
		}},
	}
	eachWithWeChat(t, func(t *testing.T, s site) {
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				s := s.in(t)
				person := s.PersonOf(s.via("wechat"))
				defer func() { s.Admin().Delete("/users/" + person.ID).Is(204) }()
				c.add(s, person)
				if unlinked := person.Delete("/me/identities/wechat"); c.counts {
					unlinked.Is(204)
				} else {
					unlinked.Fails(409, "CONFLICT")
				}
			})
		}
	}, Settings{"sms.allowed_regions": "CN", "password.temporary_max_age": "1h"})
}

func TestTheLastSecondFactorThatWorksCannotBeRemovedWhileAnotherIsAskedFor(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		li := s.Admin().NewUser("li")
		s.enrol(li)
		s.newKey().addTo(li).Is(201)
		s.rewrite(li, func(user *models.User) { user.RecoveryCodes, user.Passkeys[0].Domain = nil, "old.example.com" })
		li.Delete("/me/mfa/totp").Fails(409, "CONFLICT")
		li.Post("/me/mfa/recovery-codes", nil).Is(200)
		li.Delete("/me/mfa/totp").Is(204)
	})
}
