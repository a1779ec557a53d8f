package token

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"strings"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/keys"
)

type fixedKeys struct {
	repository.Entities[models.KeySet]
	set models.KeySet
}

func (f *fixedKeys) Get(context.Context, models.ID, models.ID) (*models.KeySet, error) {
	return &f.set, nil
}

func serviceWithOneKey(f *testing.F) *Service {
	cfg := config.Defaults()
	cfg.JWT.Secret = "a-test-secret-of-more-than-32-bytes"
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(f, err)
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(f, err)
	stored := &fixedKeys{set: models.KeySet{Keys: []models.SigningKey{
		{KID: "one", Use: models.AccessKey, Algorithm: "ES256", Sealed: keys.SecretsOf(cfg.JWT).Sealer("signing-keys").Seal(encoded, "one")},
	}}}
	ring := keys.NewRing(keys.Deps{Store: &repository.Store{KeySets: stored}, Changes: invalidation.NewLog(invalidation.Deps{MaxStaleness: 24 * time.Hour, Log: logrus.New()}), Settings: cfg.JWT, Clock: time.Now})
	return NewService(Deps{Keys: ring, Config: cfg, Clock: time.Now})
}

// Each process of the fuzzer has a key of its own, so an input is an edit of a token and not a token.
func FuzzAnEditedTokenSaysNothingNew(f *testing.F) {
	service := serviceWithOneKey(f)
	session := &models.Session{Meta: models.Meta{ID: models.NewID(), TenantID: models.NewID()}, UserID: models.NewID()}
	access, err := service.SignAccess(f.Context(), Claims{UserID: session.UserID}, time.Now(), time.Now().Add(24*time.Hour))
	require.NoError(f, err)
	refresh, err := service.SignRefresh(session)
	require.NoError(f, err)
	cookie, err := service.SignCookie(session, "")
	require.NoError(f, err)

	f.Add(uint16(0), uint16(0), "")
	f.Add(uint16(60), uint16(1), "A")
	f.Add(uint16(9999), uint16(0), "\n")
	f.Add(uint16(0), uint16(9999), "eyJhbGciOiJub25lIiwidHlwIjoiYXQrand0Iiwia2lkIjoib25lIn0.e30.")
	f.Fuzz(func(t *testing.T, at, cut uint16, insert string) {
		for _, issued := range []string{access, refresh, cookie} {
			from := min(int(at), len(issued))
			edited := issued[:from] + insert + issued[min(from+int(cut), len(issued)):]

			_, accessErr := service.CheckAccess(t.Context(), edited)
			if accessErr != nil {
				require.ErrorIs(t, accessErr, models.InvalidToken)
			}
			_, refreshErr := service.CheckRefresh(edited)
			for genuine, accepted := range map[string]bool{access: accessErr == nil, refresh: refreshErr == nil, cookie: service.CheckCookie(edited, "") != nil} {
				if accepted || edited == genuine {
					signed := genuine[:strings.LastIndex(genuine, ".")+1]
					require.True(t, accepted && strings.HasPrefix(edited, signed), "accepted: %v, for %q", accepted, edited)
				}
			}
		}
	})
}
