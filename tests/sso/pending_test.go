package sso

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestCodesAndDeviceApprovalsDieWithTheirSignIn(t *testing.T) {
	const deviceGrant = "urn:ietf:params:oauth:grant-type:device_code"
	Each(t, func(t *testing.T, s *Server) {
		wiki := register(s.Admin(), JSON{"grant_types": []string{"authorization_code", deviceGrant}})
		for i, ending := range []struct {
			name   string
			status int
			end    func(person *Person, browser *visitor.Visitor)
		}{
			{"nothing ends", 200, func(*Person, *visitor.Visitor) {}},
			{"another session ends", 200, func(p *Person, _ *visitor.Visitor) { p.Delete("/me/sessions/" + p.SessionID).Is(204) }},
			{"the sign-in ends", 400, func(p *Person, _ *visitor.Visitor) {
				p.Delete("/me/sessions/" + p.Get("/me/sessions").Is(200).Str("items.#(current==false).id")).Is(204)
			}},
			{"the sign-in changes the password", 400, func(_ *Person, browser *visitor.Visitor) {
				browser.Open("/security/password").Submit("current_password", Password, "new_password", "fern-ladder-comet-17").Shows(200, "saved")
			}},
			{"the user's sessions end", 400, func(p *Person, _ *visitor.Visitor) { s.Admin().Delete("/users/" + p.ID + "/sessions").Is(204) }},
			{"everyone's sessions end", 400, func(*Person, *visitor.Visitor) { s.Admin().Delete("/sessions").Is(204) }},
		} {
			person := s.Admin().NewUser(fmt.Sprint("person", i))
			browser := signedIn(s, person.Name, Password)
			code, device := wiki.code(browser), wiki.post("device_authorization").Is(200)
			browser.Open(device.Str("verification_uri_complete")).Submit("answer", "approve").Shows(200, "Device connected")
			ending.end(person, browser)
			t.Run(ending.name, func(t *testing.T) {
				for _, reply := range []*Reply{wiki.exchange(code), wiki.post("token", "grant_type", deviceGrant, "device_code", device.Str("device_code"))} {
					require.Equal(t, ending.status, reply.Status, reply.Body)
					if ending.status != 200 {
						assert.Equal(t, "invalid_grant", reply.Str("error"))
					}
				}
			})
		}

		unanswered := wiki.post("device_authorization").Is(200)
		s.Admin().Delete("/sessions").Is(204)
		refused(t, wiki.post("token", "grant_type", deviceGrant, "device_code", unanswered.Str("device_code")), 400, "invalid_grant")
	})
}
