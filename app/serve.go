package app

import (
	"context"
	"crypto/tls"
	"errors"
	"log"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/sirupsen/logrus"
)

// Listen opens the configured address.
func (a *App) Listen(ctx context.Context) (net.Listener, error) {
	return new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(a.Config.Server.Host, strconv.Itoa(a.Config.Server.Port)))
}

// Serve answers on listener until ctx ends, and then lets the requests under way finish.
func (a *App) Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	settings := a.Config.Server
	errorLog := a.Log.WriterLevel(logrus.WarnLevel)
	defer func() { _ = errorLog.Close() }()
	server := &http.Server{
		Handler: handler, ErrorLog: log.New(errorLog, "", 0), TLSConfig: &tls.Config{MinVersion: tls.VersionTLS12},
		// Each route sets its own write deadline; this one covers replies that no route makes.
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 32 << 10,
		// In HTTP/2 a write deadline ends a stream, but not a connection that is no longer read.
		HTTP2: &http.HTTP2Config{WriteByteTimeout: 15 * time.Second},
	}
	// Streams never finish by themselves.
	defer context.AfterFunc(ctx, a.Feed.Close)()
	failed := make(chan error, 1)
	go func() {
		if settings.TLS.CertFile != "" {
			failed <- server.ServeTLS(listener, settings.TLS.CertFile, settings.TLS.KeyFile)
		} else {
			failed <- server.Serve(listener)
		}
	}()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	a.Log.Info("shutting down")
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), settings.ShutdownTimeout)
	defer cancel()
	if err := server.Shutdown(draining); errors.Is(err, context.DeadlineExceeded) {
		a.Log.Warn("requests still under way after server.shutdown_timeout were cut off")
		return server.Close()
	} else if err != nil {
		return err
	}
	return nil
}
