package sdk_test

import (
	"context"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

func TestSigningInAndOut(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		ctx, li := t.Context(), s.Admin().NewUser("lilei")
		client := authsdk.NewClient(authsdk.AuthConfig{AuthServerURL: s.URL, NoCache: true})
		defer client.Close()
		_, err := client.Login(ctx, "lilei", "wrong")
		require.ErrorIs(t, err, authsdk.ErrInvalidCredentials)
		assert.NotEmpty(t, authsdk.AsError(err).RequestID)
		_, err = client.Login(ctx, "lilei", "")
		assert.Equal(t, "password", authsdk.AsError(err).Fields[0].Field)

		first, err := client.Login(ctx, "lilei@example.com", harness.Password)
		require.NoError(t, err)
		second, err := client.Refresh(ctx, first.RefreshToken)
		require.NoError(t, err)
		assert.Equal(t, []any{li.ID, first.SessionID, 15 * time.Minute}, []any{second.UserID, second.SessionID, second.ExpiresIn})
		user, err := client.VerifyToken(ctx, second.AccessToken)
		require.NoError(t, err)
		assert.Equal(t, &authsdk.UserInfo{
			ID: li.ID, Username: "lilei", Email: "lilei@example.com", Roles: []string{"User"}, TenantID: string(s.App.DefaultTenant), SessionID: first.SessionID,
		}, user)
		require.NoError(t, client.Logout(ctx, second.AccessToken))
		require.NoError(t, client.Logout(ctx, second.AccessToken))
		assert.ErrorIs(t, client.Logout(ctx, "line\nbreak"), authsdk.ErrInvalidToken)
		assert.Equal(t, authsdk.ErrTokenRevoked, codeOf(client.VerifyToken(ctx, first.AccessToken)))
		assert.Equal(t, authsdk.ErrInvalidRefreshToken, codeOf(client.Refresh(ctx, second.RefreshToken)))
		assert.Equal(t, authsdk.ErrInvalidClient, codeOf(client.GetUserInfo(ctx, li.ID)))

		code, err := totp.GenerateCode(li.Post("/me/mfa/totp", JSON{}).Str("secret"), s.Store.Now())
		require.NoError(t, err)
		recovery := li.Post("/me/mfa/totp/confirm", JSON{"code": code}).Is(200).Str("recovery_codes.0")
		_, err = client.Login(ctx, "lilei", harness.Password)
		require.ErrorIs(t, err, authsdk.ErrMFARequired)
		assert.Equal(t, yes, codeOf(client.VerifyMFA(ctx, authsdk.AsError(err).MFAToken, recovery)))

		for range 6 {
			_, err = client.Login(ctx, "lilei", "wrong")
		}
		require.ErrorIs(t, err, authsdk.ErrAccountLocked)
		assert.Greater(t, authsdk.AsError(err).RetryAfter, time.Minute)
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		_, err = client.Refresh(cancelled, first.RefreshToken)
		assert.ErrorIs(t, err, context.Canceled)
	})
}

func TestAskingAboutUsers(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		ctx, admin := t.Context(), s.Admin()
		id, config := register(admin, "Orders")
		li, stranger, sdk := admin.NewUser("lilei"), s.NewTenant("acme"), following(t, config)
		admin.Post("/users/"+li.ID+"/roles", JSON{"role_id": admin.RoleID("Editor"), "expires_at": s.Store.Now().Add(time.Minute)}).Is(201)
		may := func(action string) bool {
			allowed, err := sdk.CheckPermission(ctx, li.ID, "knowledge", action)
			assert.NoError(t, err)
			return allowed
		}
		assert.Equal(t, []bool{true, false}, []bool{may("publish"), may("APPROVE")})

		s.Store.Advance(time.Hour)
		assert.NotContains(t, harness.AtOnce(16, func(int) bool { return may("READ") }), false)
		assert.Equal(t, 2, sdk.count("token"), "an expired service token is renewed once")
		user, err := sdk.GetUserInfo(ctx, li.ID)
		require.NoError(t, err)
		assert.Equal(t, &authsdk.UserInfo{ID: li.ID, Username: "lilei", Email: "lilei@example.com", Roles: []string{"User"}, TenantID: string(s.App.DefaultTenant)}, user)
		held, err := sdk.GetUserPermissions(ctx, li.ID)
		require.NoError(t, err)
		assert.Len(t, held, 5)
		assert.Contains(t, held, authsdk.Permission{Name: "KNOWLEDGE_READ", Resource: "knowledge", Action: "READ", Source: "role:User"})

		every := func(userID string, want authsdk.Code) {
			t.Helper()
			assert.Equal(t, []authsdk.Code{want, want, want}, []authsdk.Code{
				codeOf(sdk.GetUserInfo(ctx, userID)), codeOf(sdk.GetUserPermissions(ctx, userID)), codeOf(sdk.CheckPermission(ctx, userID, "a", "b")),
			})
		}
		every(stranger.ID, authsdk.ErrNotFound)
		every(li.ID+"/sessions", authsdk.ErrInvalidParams)
		admin = s.Admin()
		admin.Put("/applications/"+id, JSON{"read_users": false}).Is(200)
		every(li.ID, authsdk.ErrPermissionDenied)
		admin.Put("/applications/"+id, JSON{"status": "inactive"}).Is(200)
		every(li.ID, authsdk.ErrInvalidClient)
		sdk.comesToKnow(admin.Token, "", asks)
		assert.Equal(t, yes, sdk.says(admin.Token, read), "tokens are still checked, by asking")
	})
}
