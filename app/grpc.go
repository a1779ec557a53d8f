package app

import (
	"context"
	"errors"
	"net"
	"net/http"
	"strconv"

	"authcenter/handlers/rpc"
)

// ListenGRPC opens the configured address. It returns nil if gRPC is off.
func (a *App) ListenGRPC(ctx context.Context) (net.Listener, error) {
	settings := a.Config.GRPC
	if settings.Port == 0 {
		return nil, nil
	}
	return new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(settings.Host, strconv.Itoa(settings.Port)))
}

// ServeGRPC is Serve for gRPC. Calls go through handler, and so share its guards and limits.
func (a *App) ServeGRPC(ctx context.Context, listener net.Listener, handler http.Handler) error {
	secure, err := tlsConfig(a.Config.GRPC.TLS, a.Log)
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	listener = share(listener, a.Config.Server.MaxConnections, a.manyClients())
	return rpc.Serve(ctx, listener, rpc.Options{REST: handler, TLS: secure, Sessions: a.Sessions, Ready: a.Ready, Config: a.Config, Log: a.Log})
}
