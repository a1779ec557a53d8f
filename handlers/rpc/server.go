// Package rpc is the gRPC API. It hands each call to the REST API's handler, in this
// process, so the two cannot differ in guards, limits, validation, logs or error codes.
package rpc

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/sirupsen/logrus"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/sdk/authpb"
	"authcenter/services/tokens/session"
)

const healthInterval = time.Second

// Options are what the server needs.
type Options struct {
	REST     http.Handler
	Sessions *session.Service
	Ready    func(context.Context) error
	Config   *config.Config
	Log      logrus.FieldLogger
	// TLS is nil for plain text.
	TLS *tls.Config
}

// Serve answers on listener until ctx ends, and then lets the calls under way finish.
func Serve(ctx context.Context, listener net.Listener, opts Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	settings := []grpc.ServerOption{
		grpc.UnaryInterceptor(recovering(opts.Log)), grpc.StreamInterceptor(endingWith(ctx)),
		grpc.MaxRecvMsgSize(router.DefaultMaxBody), grpc.MaxHeaderListSize(32 << 10), grpc.MaxConcurrentStreams(1000), grpc.ConnectionTimeout(10 * time.Second),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 10 * time.Second, PermitWithoutStream: true}),
		// Nothing else ends a silent connection, or a call that is never sent or read to its end. MaxConnectionIdle would stop the clock of the age.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, Timeout: 20 * time.Second, MaxConnectionAge: 30 * time.Minute, MaxConnectionAgeGrace: time.Minute}),
		// Workers keep their stacks, which a new goroutine for each call would have to grow.
		grpc.NumStreamWorkers(uint32(8 * runtime.GOMAXPROCS(0))), //nolint:gosec // a small number
	}
	if opts.TLS != nil {
		settings = append(settings, grpc.Creds(credentials.NewTLS(opts.TLS)))
	}
	server, probe, rest := grpc.NewServer(settings...), health.NewServer(), bridge{opts.REST}
	authpb.RegisterAuthServiceServer(server, auth{rest: rest, sessions: opts.Sessions, direct: opts.TLS != nil || !opts.Config.Server.Production()})
	authpb.RegisterUserServiceServer(server, users{rest: rest})
	grpc_health_v1.RegisterHealthServer(server, probe)
	reflection.Register(server)

	failed := make(chan error, 1)
	report(ctx, probe, opts.Ready)
	go func() { failed <- server.Serve(listener) }()
	ticks := time.NewTicker(healthInterval)
	defer ticks.Stop()
	for {
		select {
		case err := <-failed:
			server.Stop()
			return err
		case <-ticks.C:
			report(ctx, probe, opts.Ready)
		case <-ctx.Done():
			probe.Shutdown()
			defer time.AfterFunc(opts.Config.Server.ShutdownTimeout, server.Stop).Stop()
			server.GracefulStop()
			return nil
		}
	}
}

// report makes the health service say what /ready does.
func report(ctx context.Context, probe *health.Server, ready func(context.Context) error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	state := grpc_health_v1.HealthCheckResponse_SERVING
	if ready(ctx) != nil {
		state = grpc_health_v1.HealthCheckResponse_NOT_SERVING
	}
	for _, service := range []string{"", authpb.AuthService_ServiceDesc.ServiceName, authpb.UserService_ServiceDesc.ServiceName} {
		probe.SetServingStatus(service, state)
	}
}

func recovering(log logrus.FieldLogger) grpc.UnaryServerInterceptor {
	return func(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (reply any, err error) {
		defer func() {
			if fault := recover(); fault != nil {
				log.WithField("method", info.FullMethod).Error(fmt.Sprintf("panic: %v\n%s", fault, debug.Stack()))
				err = statusOf(&problem.Problem{Code: models.Internal, Detail: "Something went wrong on our side."}, 0)
			}
		}()
		return handler(ctx, request)
	}
}

// endingWith keeps the streams of health and reflection, which never finish by themselves, from holding up a shutdown.
func endingWith(serving context.Context) grpc.StreamServerInterceptor {
	return func(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
		// Returning ends the stream, and with it the handler.
		done := make(chan error, 1)
		go func() { done <- handler(service, stream) }()
		select {
		case err := <-done:
			return err
		case <-serving.Done():
			return status.Error(codes.Unavailable, "The server is shutting down.")
		}
	}
}
