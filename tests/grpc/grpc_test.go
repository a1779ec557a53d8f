// Package grpc_test calls the gRPC API as a Go program does.
package grpc_test

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	"authcenter/sdk/authpb"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

type client struct {
	authpb.AuthServiceClient
	authpb.UserServiceClient
	*grpc.ClientConn
	t *testing.T
}

func dial(t *testing.T, port string, options ...grpc.DialOption) client {
	connection, err := grpc.NewClient("127.0.0.1:"+port, append([]grpc.DialOption{grpc.WithTransportCredentials(insecure.NewCredentials())}, options...)...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	return client{authpb.NewAuthServiceClient(connection), authpb.NewUserServiceClient(connection), connection, t}
}

// connect adds gRPC to a running instance.
func connect(s *harness.Server) client {
	handler, err := s.App.Handler()
	require.NoError(s.T, err)
	listener := harness.Listen(s.T)
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(s.T, s.App.ServeGRPC(s.T.Context(), listener, handler)) })
	s.T.Cleanup(serving.Wait)
	return dial(s.T, harness.Port(listener))
}

func (c client) as(token string) context.Context {
	return metadata.AppendToOutgoingContext(c.t.Context(), "authorization", "Bearer "+token)
}

func detail[T any](err error) (found T) {
	for _, each := range status.Convert(err).Details() {
		if wanted, ok := each.(T); ok {
			return wanted
		}
	}
	return found
}

// fails demands a gRPC code and one of ours, and returns the error.
func (c client) fails(want codes.Code, reason string) func(any, error) error {
	return func(_ any, err error) error {
		c.t.Helper()
		require.Equal(c.t, want, status.Code(err), "%v", err)
		require.Equal(c.t, reason, detail[*errdetails.ErrorInfo](err).GetReason())
		require.True(c.t, strings.HasPrefix(status.Convert(err).Message(), reason+": "))
		return err
	}
}

// must is for a call that cannot fail.
func must[T any](reply T, err error) T {
	if err != nil {
		panic(err)
	}
	return reply
}

func TestSessions(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		c, ctx, admin := connect(s), t.Context(), s.Admin()
		li := admin.NewUser("lilei")
		login := &authpb.LoginRequest{Username: "lilei", Password: harness.Password}
		_ = c.fails(codes.Unauthenticated, "INVALID_CREDENTIALS")(c.Login(ctx, &authpb.LoginRequest{Username: "lilei", Password: "wrong"}))
		_ = c.fails(codes.InvalidArgument, "INVALID_PARAMS")(c.Login(ctx, &authpb.LoginRequest{}))
		var header metadata.MD
		first := must(c.Login(metadata.AppendToOutgoingContext(ctx, "x-request-id", "call-1", "x-forwarded-for", "203.0.113.9"), login, grpc.Header(&header)))
		assert.Equal(t, []any{li.ID, "User", int64(900)}, []any{first.GetUser().GetId(), first.GetUser().GetRoles()[0].GetRoleName(), first.GetExpiresIn()})
		assert.Equal(t, []string{"call-1"}, header.Get("x-request-id"))
		assert.Equal(t, "127.0.0.1", s.As(first.GetAccessToken()).Get("/me/sessions").Str("items.#(current==true).device_info.ip"))

		second := must(c.RefreshToken(ctx, &authpb.RefreshTokenRequest{RefreshToken: first.GetRefreshToken()}))
		token := second.GetAccessToken()
		who := must(c.VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: token}))
		assert.Equal(t, []any{true, li.ID, "lilei", "lilei@example.com", []string{"User"}, harness.Claims(t, token).Get("exp").Int()},
			[]any{who.GetValid(), who.GetUserId(), who.GetUsername(), who.GetEmail(), who.GetRoles(), who.GetExpiresAt().GetSeconds()})
		for _, bad := range []*authpb.VerifyTokenRequest{{}, {Token: "x"}, {Token: second.GetRefreshToken()}, {Token: token, Tenant: "acme"}, {Token: token, Audience: "wiki"}} {
			_ = c.fails(codes.Unauthenticated, "INVALID_TOKEN")(c.VerifyToken(ctx, bad))
		}

		change := &authpb.ChangePasswordRequest{CurrentPassword: harness.Password, NewPassword: "password"}
		_ = c.fails(codes.Unauthenticated, "INVALID_TOKEN")(c.ChangePassword(ctx, change))
		_ = c.fails(codes.InvalidArgument, "WEAK_PASSWORD")(c.ChangePassword(c.as(token), change))
		change.NewPassword, login.Password = "蕨类-ladder-comet-17", "蕨类-ladder-comet-17"
		must(c.ChangePassword(c.as(token), change))
		li.Get("/me").Is(401)
		must(c.Logout(c.as(token), &authpb.LogoutRequest{}))
		_ = c.fails(codes.Unauthenticated, "TOKEN_REVOKED")(c.VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: token}))

		third := must(c.Login(ctx, login))
		me := s.As(third.GetAccessToken())
		code := must(totp.GenerateCode(me.Post("/me/mfa/totp", JSON{}).Str("secret"), s.Store.Now()))
		recovery := me.Post("/me/mfa/totp/confirm", JSON{"code": code}).Is(200).Str("recovery_codes.0")
		must(c.Logout(ctx, &authpb.LogoutRequest{RefreshToken: third.GetRefreshToken(), All: true}))
		me.Get("/me").Is(401)
		step := detail[*errdetails.ErrorInfo](c.fails(codes.Unauthenticated, "MFA_REQUIRED")(c.Login(ctx, login))).GetMetadata()
		assert.True(t, must(c.VerifyMFA(ctx, &authpb.VerifyMFARequest{MfaToken: step["mfa_token"], Code: recovery})).GetUser().GetMfaEnabled())
	})
}

func TestCheckPermission(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		c, admin := connect(s), s.Admin()
		li, stranger := admin.NewUser("lilei"), s.NewTenant("acme")
		admin.Post("/policies", JSON{"name": "Small", "effect": "allow", "resource": "ai", "action": "USE", "condition": "resource.size < 10"}).Is(201)
		byToken := &authpb.CheckPermissionRequest{Subject: &authpb.CheckPermissionRequest_Token{Token: li.Token}}
		byID := &authpb.CheckPermissionRequest{Subject: &authpb.CheckPermissionRequest_UserId{UserId: li.ID}}
		for question, ctx := range map[*authpb.CheckPermissionRequest]context.Context{byToken: t.Context(), byID: c.as(admin.Token)} {
			_ = c.fails(codes.InvalidArgument, "INVALID_PARAMS")(c.CheckPermission(ctx, question))
			question.Resource, question.Action, question.Context = "ai", "use", must(structpb.NewStruct(JSON{"size": 50}))
			assert.ErrorContains(t, c.fails(codes.PermissionDenied, "PERMISSION_DENIED")(c.CheckPermission(ctx, question)), "policy Small")
			question.Context = must(structpb.NewStruct(JSON{"size": 5}))
			reply := must(c.CheckPermission(ctx, question))
			assert.Equal(t, []any{true, li.ID}, []any{reply.GetAllowed(), reply.GetUserId()})
		}
		_ = c.fails(codes.Unauthenticated, "INVALID_TOKEN")(c.CheckPermission(t.Context(), byID))
		_ = c.fails(codes.PermissionDenied, "PERMISSION_DENIED")(c.CheckPermission(c.as(li.Token), byID))
		_ = c.fails(codes.NotFound, "NOT_FOUND")(c.CheckPermission(c.as(stranger.Token), byID))
	})
}

func TestUsers(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		c, person := connect(s), s.Admin()
		admin, plain, stranger := c.as(person.Token), c.as(person.NewUser("han").Token), c.as(s.NewTenant("acme").Token)
		create := &authpb.CreateUserRequest{User: &authpb.UserFields{
			Username: new("李雷"), Email: new("li@example.com"), Password: new(harness.Password), Profile: &authpb.Profile{Department: new("研发")},
		}}
		id := must(c.CreateUser(admin, create)).GetId()
		s.Login("李雷", harness.Password)
		_ = c.fails(codes.AlreadyExists, "CONFLICT")(c.CreateUser(admin, create))
		_ = c.fails(codes.InvalidArgument, "INVALID_PARAMS")(c.CreateUser(admin, &authpb.CreateUserRequest{}))
		_ = c.fails(codes.PermissionDenied, "PERMISSION_DENIED")(c.CreateUser(plain, create))

		get, remove := &authpb.GetUserRequest{Id: id}, &authpb.DeleteUserRequest{Id: id}
		update := &authpb.UpdateUserRequest{Id: id, User: &authpb.UserFields{Email: new("not an address")}}
		bad := detail[*errdetails.BadRequest](c.fails(codes.InvalidArgument, "INVALID_PARAMS")(c.UpdateUser(admin, update)))
		assert.Equal(t, "email", bad.GetFieldViolations()[0].GetField())
		update.User = &authpb.UserFields{Email: new(""), Profile: &authpb.Profile{Position: new("工程师")}}
		for ctx, refused := range map[context.Context]func(any, error) error{
			t.Context(): c.fails(codes.Unauthenticated, "INVALID_TOKEN"), plain: c.fails(codes.PermissionDenied, "PERMISSION_DENIED"), stranger: c.fails(codes.NotFound, "NOT_FOUND"),
		} {
			_, _, _ = refused(c.GetUser(ctx, get)), refused(c.UpdateUser(ctx, update)), refused(c.DeleteUser(ctx, remove))
		}
		must(c.UpdateUser(admin, update))
		user := must(c.GetUser(admin, get))
		assert.Equal(t, []string{"李雷", "", "研发", "工程师"}, []string{user.GetUsername(), user.GetEmail(), user.GetProfile().GetDepartment(), user.GetProfile().GetPosition()})
		assert.WithinDuration(t, time.Now(), user.GetCreatedAt().AsTime(), time.Hour)

		_ = c.fails(codes.InvalidArgument, "INVALID_PARAMS")(c.DeleteUser(admin, &authpb.DeleteUserRequest{Id: id + "/sessions"}))
		_ = c.fails(codes.FailedPrecondition, "LAST_ADMIN")(c.DeleteUser(admin, &authpb.DeleteUserRequest{Id: person.ID}))
		must(c.DeleteUser(admin, remove))
		_ = c.fails(codes.NotFound, "NOT_FOUND")(c.GetUser(admin, get))
	})
}

func TestLimitsAreSharedWithREST(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		c, ctx, admin := connect(s), t.Context(), s.Admin()
		// The attempts that the admin's sign-in earned lapse.
		s.Store.Advance(time.Minute)
		login := &authpb.LoginRequest{Username: "admin", Password: "wrong"}
		s.TryLogin("admin", "wrong").Is(401)
		_, _ = c.Login(ctx, login)
		_ = c.fails(codes.FailedPrecondition, "ACCOUNT_LOCKED")(c.Login(ctx, login))
		limited := c.fails(codes.ResourceExhausted, "RATE_LIMITED")(c.Login(ctx, login))
		assert.Positive(t, detail[*errdetails.RetryInfo](limited).GetRetryDelay().AsDuration())
		must(c.VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: admin.Token}))
		_, err := c.VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: strings.Repeat("x", 70_000)})
		assert.Equal(t, codes.ResourceExhausted, status.Code(err))
	}, harness.Settings{"rate_limit.enabled": "true", "rate_limit.login": "3", "security.max_login_attempts": "2"})
}
