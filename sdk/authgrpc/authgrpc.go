// Package authgrpc guards a gRPC server with AuthCenter. Callers send the
// metadata "authorization: Bearer TOKEN", and handlers find them with authsdk.UserFrom.
package authgrpc

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	authsdk "authcenter/sdk"
)

// Guard makes interceptors. A method that it does not name needs a good token.
//
// Methods are named in full, as "/shop.Orders/Cancel", or a whole service as "/shop.Orders/". The full name wins.
type Guard struct {
	Client *authsdk.Client
	// Require holds what methods need beside a token: see authsdk.Role and authsdk.Can.
	Require map[string]authsdk.Requirement
	// Public methods need no token.
	Public []string
}

// Unary is the interceptor for grpc.ChainUnaryInterceptor.
func (g Guard) Unary() grpc.UnaryServerInterceptor {
	g.Require = spelledOut(g.Require)
	return func(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
		ctx, err := g.admit(ctx, info.FullMethod)
		if err != nil {
			return nil, err
		}
		return handler(ctx, request)
	}
}

// Stream is the interceptor for grpc.ChainStreamInterceptor. It checks again at
// each message in either direction, so a logout or the token's expiry ends a stream too.
func (g Guard) Stream() grpc.StreamServerInterceptor {
	g.Require = spelledOut(g.Require)
	return func(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
		ctx, err := g.admit(stream.Context(), info.FullMethod)
		if err != nil {
			return err
		}
		return handler(server, &guardedStream{stream, ctx, g, info.FullMethod})
	}
}

// Check reports each name that is no method or service of a server. Call it once the services
// are registered: a misspelt name in Require leaves its method open to anyone with a token.
func (g Guard) Check(server interface {
	GetServiceInfo() map[string]grpc.ServiceInfo
}) error {
	served := map[string]bool{}
	for service, info := range server.GetServiceInfo() {
		served["/"+service+"/"] = true
		for _, method := range info.Methods {
			served["/"+service+"/"+method.Name] = true
		}
	}
	names := append(slices.Sorted(maps.Keys(spelledOut(g.Require))), g.Public...)
	if unknown := slices.DeleteFunc(names, func(name string) bool { return served[name] }); len(unknown) > 0 {
		return fmt.Errorf("authgrpc: the server has no %q; names look like /shop.Orders/Cancel or /shop.Orders/", unknown)
	}
	return nil
}

// spelledOut supplies the slashes that a name lacks, since it would otherwise guard nothing. A name that has them wins.
func spelledOut(require map[string]authsdk.Requirement) map[string]authsdk.Requirement {
	spelled := make(map[string]authsdk.Requirement, len(require))
	for name, need := range require {
		service, method, _ := strings.Cut(strings.TrimPrefix(name, "/"), "/")
		full := "/" + service + "/" + method
		if _, given := require[full]; name == full || !given {
			spelled[full] = need
		}
	}
	return spelled
}

type guardedStream struct {
	grpc.ServerStream
	ctx    context.Context
	guard  Guard
	method string
}

func (s *guardedStream) Context() context.Context { return s.ctx }

func (s *guardedStream) RecvMsg(message any) error {
	if err := s.ServerStream.RecvMsg(message); err != nil {
		return err
	}
	_, err := s.guard.admit(s.ctx, s.method)
	return err
}

func (s *guardedStream) SendMsg(message any) error {
	if _, err := s.guard.admit(s.ctx, s.method); err != nil {
		return err
	}
	return s.ServerStream.SendMsg(message)
}

func (g Guard) requirement(method string) (need authsdk.Requirement, public bool) {
	for _, name := range []string{method, method[:strings.LastIndex(method, "/")+1]} {
		if need, listed := g.Require[name]; listed || slices.Contains(g.Public, name) {
			return need, !listed
		}
	}
	return need, false
}

func (g Guard) admit(ctx context.Context, method string) (context.Context, error) {
	// A client may leave out the leading slash, and the server would still find the method.
	need, public := g.requirement("/" + strings.TrimPrefix(method, "/"))
	if public {
		return ctx, nil
	}
	var token string
	if values := metadata.ValueFromIncomingContext(ctx, "authorization"); len(values) == 1 {
		token = authsdk.BearerToken(values[0])
	}
	user, err := g.Client.Authorize(ctx, token, need)
	if err != nil {
		return nil, statusOf(authsdk.AsError(err))
	}
	return authsdk.WithUser(ctx, user), nil
}

// statusOf has the form of AuthCenter's own gRPC errors.
func statusOf(failure *authsdk.Error) error {
	code := codes.Unavailable
	switch failure.Status {
	case http.StatusUnauthorized:
		code = codes.Unauthenticated
	case http.StatusForbidden:
		code = codes.PermissionDenied
	case http.StatusBadRequest:
		code = codes.Internal
	}
	plain := status.New(code, string(failure.Code)+": "+failure.Detail)
	if detailed, err := plain.WithDetails(&errdetails.ErrorInfo{Reason: string(failure.Code), Domain: "authcenter"}); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}
