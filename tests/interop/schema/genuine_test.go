//go:build interop

package schema_test

import (
	"encoding/json"
	"fmt"
	"net/url"

	"github.com/descope/virtualwebauthn"
	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

const provider, newPassword = "github", "fern-ladder-comet-17"

// subject is who makes a request, and what its path names.
type subject struct {
	*harness.Person
	path map[string]any
}

// genuineBodies prepare, by operation, a body with the tokens, codes and ids that make it succeed.
func (g *gate) genuineBodies() map[string]func(subject) any {
	s := g.Server
	qr := func(field string) func(subject) any {
		return func(subject) any { return JSON{field: s.Post("/auth/qr/start", JSON{}).Is(200).Str(field)} }
	}
	after := func(step string, body JSON) func(subject) any {
		return func(by subject) any {
			by.Post(fmt.Sprint("/documents/", by.path["id"], step), nil).Is(200)
			return body
		}
	}
	naming := func(field, kind string, more JSON) func(subject) any {
		return func(subject) any {
			more[field] = g.New(kind)
			return more
		}
	}
	fixed := func(body JSON) func(subject) any { return func(subject) any { return body } }
	return map[string]func(subject) any{
		"login":   func(by subject) any { return JSON{"username": by.Name, "password": harness.Password} },
		"refresh": func(by subject) any { return JSON{"refresh_token": by.RefreshToken} },
		"verify": func(by subject) any {
			return JSON{"token": by.Token, "resource": "knowledge", "action": "READ", "standing": true}
		},
		"getToken": func(subject) any {
			app := g.Admin.Post("/applications", g.Body("applications")).Is(201)
			return url.Values{"grant_type": {"client_credentials"}, "client_id": {app.Str("client_id")}, "client_secret": {app.Str("client_secret")}}
		},
		"changePassword": fixed(JSON{"current_password": harness.Password, "new_password": newPassword}),
		"renewPassword": func(by subject) any {
			g.Admin.Put("/users/"+by.ID, JSON{"must_change_password": true}).Is(200)
			return JSON{"password_token": s.TryLogin(by.Name, harness.Password).Str("password_token"), "new_password": newPassword}
		},
		"resetPassword": func(by subject) any {
			s.Post("/auth/password/forgot", JSON{"email": by.Name + "@example.com"}).Is(202)
			return JSON{"token": g.outbox.Token(by.Name+"@example.com", "/password/reset"), "password": newPassword}
		},
		"verifyEmail": func(by subject) any {
			by.Post("/me/email", JSON{"email": by.Name + "@example.org"}).Is(202)
			return JSON{"token": g.outbox.Token(by.Name+"@example.org", "/email/verify")}
		},
		"bindPhone": func(by subject) any {
			number := g.Body("users")["phone"].(string)
			by.Post("/auth/sms/send", JSON{"phone": number, "purpose": "bind"}).Is(202)
			return JSON{"phone": number, "code": g.outbox.Code(number)}
		},
		"unbindPhone": func(by subject) any {
			return g.Admin.Put("/users/"+by.ID, JSON{"phone": g.Body("users")["phone"]}).Is(200).Status
		},
		"pollQR": qr("ticket"), "scanQR": qr("code"),
		"approveQR": g.scannedQR, "refuseQR": g.scannedQR,

		"confirmTOTP": g.totpCode,
		"removeTOTP":  func(by subject) any { return g.enrol(by) }, "renewRecoveryCodes": func(by subject) any { return g.enrol(by) },
		"verifyMFA": func(by subject) any {
			code := g.enrol(by)
			return JSON{"mfa_token": s.TryLogin(by.Name, harness.Password).Str("mfa_token"), "code": code}
		},
		"enrollMFA": func(by subject) any {
			g.Admin.Grant(by.ID, g.Admin.RoleID(needsFactor)).Is(201)
			return JSON{"mfa_token": s.TryLogin(by.Name, harness.Password).Str("mfa_token")}
		},
		"askPasskey": fixed(JSON{}),
		"addPasskey": func(by subject) any {
			created, _ := g.passkey(by)
			return created
		},
		"verifyPasskey": func(by subject) any {
			created, sign := g.passkey(by)
			by.Post("/me/passkeys", created).Is(201)
			return sign(s.Post("/auth/passkey/options", nil).Is(200))
		},

		"startProvider": fixed(JSON{}), "startLink": fixed(JSON{}),
		"finishProvider": func(subject) any { return g.travel(s.Post("/auth/providers/"+provider+"/start", nil)) },
		"linkIdentity":   g.link,
		"unlinkIdentity": func(by subject) any { return by.Post("/me/identities/"+provider, g.link(by)).Is(201).Status },

		"grantRole": naming("role_id", "roles", JSON{}), "addRolePermission": naming("permission_id", "permissions", JSON{}),
		"grantPermission": naming("permission_id", "permissions", JSON{"effect": "allow"}), "mergeTag": naming("target_id", "tags", JSON{}),
		"explainDecision": fixed(JSON{"resource": "knowledge", "action": "READ", "details": true}),
		"reorderCategories": func(subject) any {
			return JSON{"ids": []string{g.Admin.Post("/categories", JSON{"name": g.Name()}).Is(201).Str("id")}}
		},
		"approveDocument": after("/submit", JSON{}), "rejectDocument": after("/submit", JSON{"reason": "Too short"}), "archiveDocument": after("/publish", JSON{}),
		"discardRevision": func(by subject) any {
			author := g.Admin.NewUser(g.Name(), "Author")
			id := author.Post("/documents", JSON{"title": "Ours", "content": "Ours"}).Is(201).Str("id")
			by.Post("/documents/"+id+"/publish", nil).Is(200)
			by.path["id"] = author.Put("/documents/"+id, JSON{"content": "Revised"}).Is(200).Str("id")
			return nil
		},
		"importUsers": func(subject) any { return JSON{"username": g.Name()} },
		"revokeRole":  fixed(nil), "revokePermission": fixed(nil), "deleteCategory": fixed(nil),
	}
}

func (g *gate) scannedQR(by subject) any {
	code := JSON{"code": g.Server.Post("/auth/qr/start", JSON{}).Is(200).Str("code")}
	by.Post("/auth/qr/scan", code).Is(200)
	return code
}

func (g *gate) totpCode(by subject) any {
	code, err := totp.GenerateCode(by.Post("/me/mfa/totp", nil).Is(200).Str("secret"), g.Server.Store.Now())
	require.NoError(g.t, err)
	return JSON{"code": code}
}

// enrol gives a recovery code.
func (g *gate) enrol(by subject) string {
	return by.Post("/me/mfa/totp/confirm", g.totpCode(by)).Is(200).Str("recovery_codes.0")
}

// passkey gives the body that adds a new key, and the means to sign in with it.
func (g *gate) passkey(by subject) (created JSON, sign func(*harness.Reply) JSON) {
	// The library drops a coordinate's leading zeros, which COSE forbids and the server refuses.
	const wholeKeyBytes = 77
	key := virtualwebauthn.NewCredential(virtualwebauthn.KeyTypeEC2)
	for len(key.Key.AttestationData()) < wholeKeyBytes {
		key = virtualwebauthn.NewCredential(virtualwebauthn.KeyTypeEC2)
	}
	page, device := virtualwebauthn.RelyingParty{ID: "localhost", Origin: g.Server.URL}, virtualwebauthn.NewAuthenticator()
	asked := by.Post("/me/passkeys/options", nil).Is(200)
	options, err := virtualwebauthn.ParseAttestationOptions(asked.Str("options"))
	require.NoError(g.t, err)
	device.Options.UserHandle = []byte(options.UserID)
	answer := func(asked *harness.Reply, credential string) JSON {
		return JSON{"passkey_token": asked.Str("passkey_token"), "credential": json.RawMessage(credential)}
	}
	return answer(asked, virtualwebauthn.CreateAttestationResponse(page, device, key, *options)), func(asked *harness.Reply) JSON {
		options, err := virtualwebauthn.ParseAssertionOptions(asked.Str("options"))
		require.NoError(g.t, err)
		return answer(asked, virtualwebauthn.CreateAssertionResponse(page, device, key, *options))
	}
}

func (g *gate) link(by subject) any {
	return g.travel(by.Post("/me/identities/"+provider+"/start", nil))
}

// travel takes someone new through the provider's double.
func (g *gate) travel(started *harness.Reply) JSON {
	g.visitors++
	g.vendors.Expect(doubles.Visitor{ID: fmt.Sprint(g.visitors)})
	response, err := g.Server.HTTP.Get(started.Is(200).Str("authorization_url"))
	require.NoError(g.t, err)
	require.NoError(g.t, response.Body.Close())
	back, err := response.Location()
	require.NoError(g.t, err)
	return JSON{"state": started.Str("state"), "code": back.Query().Get("code"), "binding": started.Str("binding")}
}
