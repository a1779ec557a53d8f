package rpc

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"

	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	"authcenter/handlers/api"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/sdk/authpb"
	"authcenter/services/tokens/session"
)

const verifyPath = api.Prefix + "/auth/verify"

type auth struct {
	authpb.UnimplementedAuthServiceServer
	rest     bridge
	sessions *session.Service
	// direct is off where only the router can tell whether the caller used TLS.
	direct bool
}

func (a auth) Login(ctx context.Context, in *authpb.LoginRequest) (*authpb.Tokens, error) {
	return relay(ctx, a.rest, http.MethodPost, api.Prefix+"/auth/login", in, &authpb.Tokens{})
}

func (a auth) VerifyMFA(ctx context.Context, in *authpb.VerifyMFARequest) (*authpb.Tokens, error) {
	return relay(ctx, a.rest, http.MethodPost, api.Prefix+"/auth/mfa/verify", in, &authpb.Tokens{})
}

func (a auth) Logout(ctx context.Context, in *authpb.LogoutRequest) (*emptypb.Empty, error) {
	return relay(ctx, a.rest, http.MethodPost, api.Prefix+"/auth/logout", in, &emptypb.Empty{})
}

func (a auth) RefreshToken(ctx context.Context, in *authpb.RefreshTokenRequest) (*authpb.Tokens, error) {
	return relay(ctx, a.rest, http.MethodPost, api.Prefix+"/auth/refresh", in, &authpb.Tokens{})
}

func (a auth) ChangePassword(ctx context.Context, in *authpb.ChangePasswordRequest) (*emptypb.Empty, error) {
	return relay(ctx, a.rest, http.MethodPost, api.Prefix+"/me/password", in, &emptypb.Empty{})
}

// VerifyToken gives a yes straight from the service, since applications ask on every
// request of their own. A no is asked again through the router, which words and logs it.
func (a auth) VerifyToken(ctx context.Context, in *authpb.VerifyTokenRequest) (*authpb.VerifyTokenResponse, error) {
	if a.direct {
		var yes api.Verification
		caller, _, err := a.sessions.Verify(ctx, session.Question{Token: in.GetToken(), Tenant: in.GetTenant(), Audience: in.GetAudience()})
		if err == nil {
			yes, err = api.ViewVerification(ctx, a.sessions, caller)
		}
		if err == nil {
			return &authpb.VerifyTokenResponse{
				Valid: true, UserId: string(yes.UserID), Username: yes.Username, Email: yes.Email,
				TenantId: string(yes.TenantID), ClientId: yes.ClientID, Roles: yes.Roles, ExpiresAt: timestamppb.New(yes.ExpiresAt),
			}, nil
		}
	}
	if in.GetToken() == "" {
		// proto3 cannot tell an empty token from none, and either is a bad token.
		return nil, statusOf(&problem.Problem{Code: models.InvalidToken, Detail: "Send the access token as token."}, 0)
	}
	return relay(ctx, a.rest, http.MethodPost, verifyPath, in, &authpb.VerifyTokenResponse{})
}

func (a auth) CheckPermission(ctx context.Context, in *authpb.CheckPermissionRequest) (*authpb.CheckPermissionResponse, error) {
	switch {
	// Without both, the route would check only the token.
	case strings.TrimSpace(in.GetResource()) == "":
		return nil, invalid("resource", "is required")
	case strings.TrimSpace(in.GetAction()) == "":
		return nil, invalid("action", "is required")
	case in.GetSubject() == nil:
		return nil, invalid("token", "give one of token and user_id")
	}
	if _, byID := in.GetSubject().(*authpb.CheckPermissionRequest_UserId); byID {
		return a.evaluate(ctx, in)
	}
	return relay(ctx, a.rest, http.MethodPost, verifyPath, in, &authpb.CheckPermissionResponse{})
}

// evaluate asks about a user by id, through AuthZEN.
func (a auth) evaluate(ctx context.Context, in *authpb.CheckPermissionRequest) (*authpb.CheckPermissionResponse, error) {
	if in.GetTenant() != "" || in.GetAudience() != "" {
		return nil, invalid("user_id", "is looked for in the caller's tenant, so it goes without tenant and audience")
	}
	attributes := in.GetContext().AsMap()
	resourceID, _ := attributes["id"].(string)
	body, err := json.Marshal(api.AccessQuestion{
		Subject: &api.AccessEntity{Type: "user", ID: in.GetUserId()}, Action: &api.AccessAction{Name: in.GetAction()},
		Resource: &api.AccessEntity{Type: in.GetResource(), ID: resourceID, Properties: attributes}, Context: attributes,
	})
	if err == nil {
		body, err = a.rest.send(ctx, http.MethodPost, "/access/v1/evaluation", body)
	}
	var answer struct {
		Decision bool
		Context  struct {
			Reason string
			Error  *struct{ Message string }
		}
	}
	if err == nil {
		err = json.Unmarshal(body, &answer)
	}
	switch {
	case err != nil:
		return nil, err
	case answer.Context.Error != nil:
		return nil, statusOf(&problem.Problem{Code: models.NotFound, Detail: answer.Context.Error.Message}, 0)
	case !answer.Decision:
		return nil, statusOf(&problem.Problem{Code: models.PermissionDenied, Detail: "Not allowed: " + answer.Context.Reason + "."}, 0)
	}
	return &authpb.CheckPermissionResponse{Allowed: true, UserId: strings.ToLower(in.GetUserId())}, nil
}
