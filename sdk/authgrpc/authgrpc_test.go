package authgrpc_test

import (
	"context"
	"net"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	authsdk "authcenter/sdk"
	"authcenter/sdk/authgrpc"
	"authcenter/sdk/authtest"
)

func ExampleGuard() {
	client := authsdk.NewClient(authtest.NewServer().Config())
	defer client.Close()
	guard := authgrpc.Guard{
		Client:  client,
		Require: map[string]authsdk.Requirement{"/shop.Orders/Cancel": authsdk.Can("order", "DELETE")},
		Public:  []string{"/grpc.health.v1.Health/"},
	}
	server := grpc.NewServer(grpc.ChainUnaryInterceptor(guard.Unary()), grpc.ChainStreamInterceptor(guard.Stream()))
	defer server.Stop()
	// Output:
}

// named answers only a caller whom the guard has put into the context.
type named struct{ *health.Server }

func (n named) Check(ctx context.Context, _ *healthpb.HealthCheckRequest) (*healthpb.HealthCheckResponse, error) {
	return n.Server.Check(ctx, &healthpb.HealthCheckRequest{Service: authsdk.UserFrom(ctx).Username})
}

func serve(t *testing.T, guard authgrpc.Guard, service healthpb.HealthServer) healthpb.HealthClient {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := grpc.NewServer(grpc.UnaryInterceptor(guard.Unary()), grpc.StreamInterceptor(guard.Stream()))
	healthpb.RegisterHealthServer(server, service)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	connection, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = connection.Close() })
	return healthpb.NewHealthClient(connection)
}

func TestGuard(t *testing.T) {
	tokens, probe := authtest.NewServer(), health.NewServer()
	probe.SetServingStatus("lilei", healthpb.HealthCheckResponse_SERVING)
	guard := authgrpc.Guard{
		Client: authsdk.NewClient(tokens.Config()), Public: []string{"/grpc.health.v1.Health/List"},
		Require: map[string]authsdk.Requirement{"/grpc.health.v1.Health/": authsdk.Role("Admin"), "/grpc.health.v1.Health/Check": authsdk.Can("health", "READ")},
	}
	client := serve(t, guard, named{probe})
	as := func(token string) context.Context {
		return metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
	}
	expect := func(want codes.Code) func(any, error) {
		return func(_ any, err error) {
			t.Helper()
			if status.Code(err) != want {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	}
	watch := func(token string) grpc.ServerStreamingClient[healthpb.HealthCheckResponse] {
		stream, err := client.Watch(as(token), &healthpb.HealthCheckRequest{})
		if err != nil {
			t.Fatal(err)
		}
		return stream
	}
	reader := tokens.Token(authtest.User{Username: "lilei", Permissions: []string{"health:READ"}})
	admin := tokens.Token(authtest.User{Roles: []string{"Admin"}})
	expect(codes.OK)(client.List(t.Context(), nil))
	expect(codes.OK)(client.Check(as(reader), nil))
	expect(codes.Unauthenticated)(client.Check(t.Context(), nil))
	expect(codes.PermissionDenied)(client.Check(as(admin), nil))
	expect(codes.PermissionDenied)(watch(reader).Recv())

	stream := watch(admin)
	expect(codes.OK)(stream.Recv())
	tokens.Revoke(admin)
	probe.SetServingStatus("", healthpb.HealthCheckResponse_NOT_SERVING)
	if _, err := stream.Recv(); err == nil {
		t.Error("a stream went on after a logout")
	}

	unlisted := serve(t, authgrpc.Guard{Client: authsdk.NewClient(authsdk.AuthConfig{AuthServerURL: "http://127.0.0.1:0"})}, probe)
	expect(codes.Unauthenticated)(unlisted.List(t.Context(), nil))
	expect(codes.Unavailable)(unlisted.List(as(reader), nil))
}

func TestANameWithoutItsSlashesStillGuards(t *testing.T) {
	tokens := authtest.NewServer()
	ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+tokens.Token(authtest.User{}))
	for _, name := range []string{"grpc.health.v1.Health/Check", "grpc.health.v1.Health/", "/grpc.health.v1.Health", "grpc.health.v1.Health"} {
		guard := authgrpc.Guard{Client: authsdk.NewClient(tokens.Config()), Require: map[string]authsdk.Requirement{name: authsdk.Role("Admin")}}
		if _, err := serve(t, guard, health.NewServer()).Check(ctx, nil); status.Code(err) != codes.PermissionDenied {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCheckFindsAMisspeltName(t *testing.T) {
	server := grpc.NewServer()
	healthpb.RegisterHealthServer(server, health.NewServer())
	guard := authgrpc.Guard{Require: map[string]authsdk.Requirement{"/grpc.health.v1.Health/Watch": {}}, Public: []string{"/grpc.health.v1.Health/"}}
	if err := guard.Check(server); err != nil {
		t.Error(err)
	}
	guard.Require["/grpc.health.v1.Health/watch"], guard.Public = authsdk.Role("Admin"), []string{"/shop.Orders/"}
	if err := guard.Check(server); err == nil || !strings.Contains(err.Error(), `["/grpc.health.v1.Health/watch" "/shop.Orders/"]`) {
		t.Errorf("got %v", err)
	}
}
