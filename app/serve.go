package app

import (
	"context"
	"errors"
	"net"
	"net/http"
	"strconv"
	"time"
)

// Listen opens the configured address.
func (a *App) Listen(ctx context.Context) (net.Listener, error) {
	return new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(a.Config.Server.Host, strconv.Itoa(a.Config.Server.Port)))
}

// Serve answers on listener until ctx ends, and then lets the requests under way finish.
// It also ends, with an error, when a newer program begins to migrate the store.
func (a *App) Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	settings := a.Config.Server
	secure, err := tlsConfig(settings.TLS, a.Log)
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	superseded := a.Store.Superseded()
	defer context.AfterFunc(superseded, stop)()
	defer context.AfterFunc(ctx, func() {
		a.Log.Info("shutting down")
		// Streams never finish by themselves.
		a.Feed.Close()
	})()
	err = endpoint{
		handler: handler, tls: secure, maxConnections: settings.MaxConnections, exempt: a.manyClients(),
		readTime: 30 * time.Second, drainTime: settings.ShutdownTimeout, log: a.Log,
	}.serve(ctx, listener)
	return errors.Join(context.Cause(superseded), err)
}
