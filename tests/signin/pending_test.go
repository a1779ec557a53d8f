package signin_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/platform/onetime"
	"authcenter/tests/harness"
)

// reach says how much has to end for a pending step to die.
type reach int

const (
	// withPassword steps die with their session, and also when it changes the password.
	withPassword reach = iota
	withSession
	withUser
	withTenant
)

// pendingStep leaves a step half done for a person, and returns the request that finishes it.
type pendingStep struct {
	name string
	dies reach
	// done and refused are the statuses of that request while the step lives, and afterwards.
	done, refused int
	begin         func(s site, person *harness.Person) func() *harness.Reply
}

func posting(s site, path string, body JSON) func() *harness.Reply {
	return func() *harness.Reply { return s.Post(path, body) }
}

func (s site) askAddress(person *harness.Person, address string) JSON {
	s.T.Helper()
	person.Post("/me/email", JSON{"email": address}).Is(202)
	return JSON{"token": s.outbox.Token(address, verifyPage)}
}

func (s site) passwordToken(person *harness.Person) JSON {
	s.T.Helper()
	s.Admin().Put("/users/"+person.ID, JSON{"must_change_password": true}).Is(200)
	return JSON{"password_token": s.TryLogin(person.Name, password).Fails(403, "PASSWORD_EXPIRED").Str("password_token"), "new_password": "moss-anchor-violet-42"}
}

// numberOf is a phone number that no other person of the test has.
func numberOf(person *harness.Person) string {
	return "+86138001380" + person.Name[len(person.Name)-2:]
}

var pendingSteps = []pendingStep{
	{"a link that changes the address", withPassword, 204, 401, func(s site, p *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/email/verify", s.askAddress(p, "new."+p.Name+"@example.com"))
	}},
	{"a link that verifies the address", withSession, 204, 401, func(s site, p *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/email/verify", s.askAddress(p, p.Name+"@example.com"))
	}},
	{"a reset link", withUser, 204, 401, func(s site, p *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/password/reset", JSON{"token": s.resetToken(p.Name + "@example.com"), "password": "moss-anchor-violet-42"})
	}},
	{"a registration's link", withTenant, 204, 401, func(s site, p *harness.Person) func() *harness.Reply {
		s.register("new."+p.Name, "new."+p.Name+"@example.com", password).Is(202)
		return posting(s, "/auth/email/verify", JSON{"token": s.outbox.Token("new."+p.Name+"@example.com", verifyPage)})
	}},
	{"a password_token", withUser, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/password/renew", s.passwordToken(p))
	}},
	{"an mfa_token", withUser, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		code := s.enrol(p).recoveryCodes[0]
		return posting(s, "/auth/mfa/verify", JSON{"mfa_token": mfaToken(s.TryLogin(p.Name, password)), "code": code})
	}},
	{"a passkey's answer as the second factor", withUser, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		key := s.newKey()
		key.addTo(p).Is(201)
		step := JSON{"mfa_token": mfaToken(s.TryLogin(p.Name, password))}
		return posting(s, "/auth/passkey/verify", with(key.sign(s.Post("/auth/passkey/options", step)), step))
	}},
	{"a passkey's answer as the whole sign-in", withTenant, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		key := s.newKey()
		key.addTo(p).Is(201)
		return posting(s, "/auth/passkey/verify", key.sign(s.Post("/auth/passkey/options", nil)))
	}},
	{"a code that signs in", withUser, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		p.Post("/me/phone", JSON{"phone": numberOf(p), "code": s.code(numberOf(p), "bind")}).Is(200)
		return posting(s, "/auth/login", JSON{"phone": numberOf(p), "code": s.code(numberOf(p), "login")})
	}},
	{"a code that registers", withTenant, 201, 401, func(s site, p *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/register", JSON{"phone": numberOf(p), "code": s.code(numberOf(p), "register")})
	}},
	{"a QR code that nobody has answered", withTenant, 202, 404, func(s site, _ *harness.Person) func() *harness.Reply {
		_, ticket := s.startQR()
		return posting(s, "/auth/qr/poll", ticket)
	}},
	{"a QR approval", withPassword, 200, 404, func(s site, p *harness.Person) func() *harness.Reply {
		code, ticket := s.startQR()
		p.Post("/auth/qr/approve", code).Is(204)
		return posting(s, "/auth/qr/poll", ticket)
	}},
	{"the mfa_token after a QR approval", withPassword, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		code := s.enrol(p).recoveryCodes[0]
		return posting(s, "/auth/mfa/verify", JSON{"mfa_token": mfaToken(s.byQR(p)), "code": code})
	}},
	{"a provider's state for a sign-in", withTenant, 200, 401, func(s site, _ *harness.Person) func() *harness.Reply {
		return posting(s, "/auth/providers/wechat/finish", s.trip("wechat"))
	}},
	{"an authenticator app's secret", withSession, 200, 401, func(s site, p *harness.Person) func() *harness.Reply {
		app := authenticator{store: s.Store, secret: p.Post("/me/mfa/totp", nil).Is(200).Str("secret")}
		return func() *harness.Reply { return p.Post("/me/mfa/totp/confirm", JSON{"code": app.at(0)}) }
	}},
	{"a new passkey's challenge", withSession, 201, 401, func(s site, p *harness.Person) func() *harness.Reply {
		answer := s.newKey().create(p.Post("/me/passkeys/options", nil))
		return func() *harness.Reply { return p.Post("/me/passkeys", answer) }
	}},
}

func TestAPendingStepDiesWithWhatItCameFrom(t *testing.T) {
	endings := []struct {
		name  string
		kills func(reach) bool
		end   func(s site, person *harness.Person)
	}{
		{"nothing ends", func(reach) bool { return false }, func(site, *harness.Person) {}},
		{"the session changes the password", func(r reach) bool { return r == withPassword || r == withUser }, func(_ site, p *harness.Person) {
			p.Post("/me/password", JSON{"current_password": password, "new_password": newPassword}).Is(204)
		}},
		{"the session ends", func(r reach) bool { return r <= withSession }, func(_ site, p *harness.Person) {
			p.Delete("/me/sessions/" + p.SessionID).Is(204)
		}},
		{"the user's sessions end", func(r reach) bool { return r <= withUser }, func(s site, p *harness.Person) {
			s.Admin().Delete("/users/" + p.ID + "/sessions").Is(204)
		}},
		{"everyone's sessions end", func(reach) bool { return true }, func(s site, _ *harness.Person) { s.Admin().Delete("/sessions").Is(204) }},
	}
	eachWithWeChat(t, func(t *testing.T, s site) {
		people := 0
		for _, step := range pendingSteps {
			for _, ending := range endings {
				people++
				name := fmt.Sprintf("person%02d", people)
				t.Run(step.name+" when "+ending.name, func(t *testing.T) {
					s := s.in(t)
					person := s.Admin().NewUser(name)
					finish := step.begin(s, person)
					ending.end(s, person)
					if ending.kills(step.dies) {
						finish().Is(step.refused)
					} else {
						finish().Is(step.done)
					}
				})
			}
		}
	}, verified)
}

func TestAStepThatIsRedeemedAsItsSourceEndsStartsNoSession(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		everyone := func(s site, _ *harness.Person) { s.Admin().Delete("/sessions").Is(204) }
		byQR := func(s site, p *harness.Person) (*login.Proof, error) {
			code, ticket := s.startQR()
			p.Post("/auth/qr/approve", code).Is(204)
			_, proof, err := s.App.QR.Collect(s.T.Context(), ticket["ticket"].(string))
			return proof, err
		}
		for _, c := range []struct {
			name, user string
			redeem     func(site, *harness.Person) (*login.Proof, error)
			end        func(site, *harness.Person)
		}{
			{"a password_token, and everyone's sessions", "li01", func(s site, p *harness.Person) (*login.Proof, error) {
				return s.App.Accounts.RenewPassword(s.T.Context(), s.passwordToken(p)["password_token"].(string), newPassword)
			}, everyone},
			{"an mfa_token, and everyone's sessions", "li02", func(s site, p *harness.Person) (*login.Proof, error) {
				code := s.enrol(p).recoveryCodes[0]
				proof, _, err := s.App.MFA.Verify(s.T.Context(), mfaToken(s.TryLogin(p.Name, password)), code)
				return proof, err
			}, everyone},
			{"an SMS code, and everyone's sessions", "li03", func(s site, p *harness.Person) (*login.Proof, error) {
				p.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "bind")}).Is(200)
				return s.App.Login.Code(s.T.Context(), "", phone, s.code(phone, "login"))
			}, everyone},
			{"a QR approval, and everyone's sessions", "li04", byQR, everyone},
			{"a QR approval, and the approver's session", "li05", byQR, func(_ site, p *harness.Person) { p.Delete("/me/sessions/" + p.SessionID).Is(204) }},
		} {
			t.Run(c.name, func(t *testing.T) {
				s := s.in(t)
				person := s.Admin().NewUser(c.user)
				proof, err := c.redeem(s, person)
				require.NoError(t, err)
				c.end(s, person)
				_, err = s.App.Login.Admit(t.Context(), proof)
				assert.ErrorIs(t, err, models.InvalidToken)
			})
		}

		t.Run("the next step is born dead", func(t *testing.T) {
			s := s.in(t)
			person := s.Admin().NewUser("li06")
			code := s.enrol(person).recoveryCodes[0]
			s.Admin().Put("/users/"+person.ID, JSON{"must_change_password": true}).Is(200)
			proof, _, err := s.App.MFA.Verify(t.Context(), mfaToken(s.TryLogin("li06", password)), code)
			require.NoError(t, err)
			everyone(s, person)
			_, err = s.App.Login.Admit(t.Context(), proof)
			var next *login.Step
			require.ErrorAs(t, err, &next)
			s.Post("/auth/password/renew", JSON{"password_token": next.Token, "new_password": newPassword}).Fails(401, "INVALID_TOKEN")
		})
	})
}

func TestNoStepWinsARaceAgainstSigningEveryoneOut(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		codes := s.enrol(admin.NewUser("li")).recoveryCodes
		var tokens []string
		for range codes {
			tokens = append(tokens, mfaToken(s.TryLogin("li", password)))
		}
		replies := harness.AtOnce(len(codes)+1, func(i int) *harness.Reply {
			if i == len(codes) {
				return admin.Delete("/sessions")
			}
			return s.verifyMFA(tokens[i], codes[i])
		})
		replies[len(codes)].Is(204)
		for _, reply := range replies[:len(codes)] {
			if reply.Status == 200 {
				reply = s.Verify(reply.Str("access_token"), "")
			}
			assert.Equal(t, 401, reply.Status, reply.Body)
		}
	})
}

func TestNoStepCanBeStoredWithoutABinding(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		kind := onetime.Kind[string]{Vault: s.App.Vault, Name: "test", Lifetime: time.Minute}
		ref, err := kind.Issue(t.Context(), s.App.DefaultTenant, models.Binding{}, "payload")
		require.Error(t, err)
		_, _, err = kind.Peek(t.Context(), ref)
		require.ErrorIs(t, err, models.NotFound)

		require.NoError(t, kind.Put(t.Context(), ref, models.Unbound(), "payload"))
		_, err = kind.Approve(t.Context(), ref, models.Unbound(), func(*string) error { return nil })
		require.Error(t, err, "only a session approves")
	})
}

// unbind makes a stored challenge what the first release would have stored.
func (s site) unbind(kind, token string) {
	s.T.Helper()
	ref := onetime.ParseToken(token)
	id := models.ID(s.App.Vault.Digest(kind, string(ref.Tenant), ref.Key)[:24])
	_, err := s.App.Store.Challenges.Update(s.T.Context(), ref.Tenant, id, func(stored *models.Challenge) error {
		stored.Binding, stored.Payload = nil, strings.Replace(stored.Payload, `,"Shown":true`, "", 1)
		return nil
	})
	require.NoError(s.T, err)
}

func TestStepsThatWereStoredWithoutABinding(t *testing.T) {
	steps := []struct {
		name, kind, path, field string
		done                    int
		diesWithSession         bool
		begin                   func(site, *harness.Person) JSON
	}{
		{"an address link", "address-link", "/auth/email/verify", "token", 204, true, func(s site, p *harness.Person) JSON {
			return s.askAddress(p, "new."+p.Name+"@example.com")
		}},
		{"a reset link", "reset-link", "/auth/password/reset", "token", 204, false, func(s site, p *harness.Person) JSON {
			return JSON{"token": s.resetToken(p.Name + "@example.com"), "password": newPassword}
		}},
		{"a password_token", "login-step", "/auth/password/renew", "password_token", 200, false, site.passwordToken},
	}
	each(t, func(t *testing.T, s site) {
		s.Admin().Delete("/sessions").Is(204)
		for i, step := range steps {
			for j, ending := range []struct {
				name  string
				kills bool
				end   func(*harness.Person) *harness.Reply
			}{
				{"works after an earlier sign-out of everyone", false, func(*harness.Person) *harness.Reply { return s.Admin().Post("/auth/logout", nil) }},
				{"and the end of the session", step.diesWithSession, func(p *harness.Person) *harness.Reply { return p.Delete("/me/sessions/" + p.SessionID) }},
				{"dies with the user's sessions", true, func(p *harness.Person) *harness.Reply { return s.Admin().Delete("/users/" + p.ID + "/sessions") }},
				{"dies with everyone's sessions", true, func(*harness.Person) *harness.Reply { return s.Admin().Delete("/sessions") }},
			} {
				t.Run(step.name+" "+ending.name, func(t *testing.T) {
					s := s.in(t)
					person := s.Admin().NewUser(fmt.Sprintf("li%d%d", i, j))
					body := step.begin(s, person)
					s.unbind(step.kind, body[step.field].(string))
					assert.Equal(t, 204, ending.end(person).Status)
					if ending.kills {
						s.Post(step.path, body).Fails(401, "INVALID_TOKEN")
					} else {
						s.Post(step.path, body).Is(step.done)
					}
				})
			}
		}
	})
}
