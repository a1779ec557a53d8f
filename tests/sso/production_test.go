package sso

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestProductionIgnoresPlainCallbacksFromDevelopment(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		const plain, local = "http://wiki.example/cb", "http://127.0.0.1:9000/cb"
		addresses := []string{plain, callback, local}
		development := store.Start()
		wiki := register(development.Admin(), JSON{"redirect_uris": addresses, "token_redirect": true})
		development.Get("/" + plainLogin(plain, "s")).Is(200)
		development.Stop()

		s := store.Start(Settings{
			"server.mode": "production", "server.public_url": "https://auth.example.com", "server.trusted_proxies": "127.0.0.1",
			"embedded.enabled": strconv.FormatBool(store.Mongo == nil), "security.bcrypt_cost": "12",
		})
		proxy := s.With("X-Forwarded-Proto", "https")
		assert.Contains(t, proxy.Get("/"+wiki.authorization("redirect_uri", plain)).Is(400).Body, "must use https")
		proxy.Get("/" + plainLogin(plain, "s")).Is(400)
		for _, address := range []string{callback, local} {
			assert.Contains(t, proxy.Get("/"+wiki.authorization("redirect_uri", address)).Header.Get("Location"), "/login")
			proxy.Get("/" + plainLogin(address, "s")).Is(200)
		}
		Eventually(t, "there is a warning", func() bool { return strings.Contains(s.Log.String(), "which production ignores") })

		admin := proxy.Admin()
		admin.Put("/applications/"+wiki.id, JSON{"redirect_uris": []string{plain}}).Fails(400, "INVALID_PARAMS", "redirect_uris")
		assert.Equal(t, addresses, admin.Put("/applications/"+wiki.id, JSON{"status": "inactive"}).Is(200).Strs("redirect_uris"))
	})
}
