package app

import (
	"context"
	"crypto/tls"
	"errors"
	"log"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/middleware"
)

// crowdCheck is how often an endpoint looks whether all its connections are taken.
const crowdCheck = time.Second

// endpoint is an HTTP server that bounds what its clients can hold, and for how long.
type endpoint struct {
	handler http.Handler
	// tls is nil for plain HTTP.
	tls            *tls.Config
	maxConnections int
	// exempt addresses may take all of them.
	exempt middleware.Networks
	// readTime is for a whole request, and drainTime for those under way at shutdown.
	readTime, drainTime time.Duration
	log                 *logrus.Logger
}

func (e endpoint) serve(ctx context.Context, listener net.Listener) error {
	errorLog := e.log.WriterLevel(logrus.WarnLevel)
	defer func() { _ = errorLog.Close() }()
	var open atomic.Int64
	server := &http.Server{
		Handler: e.handler, ErrorLog: log.New(errorLog, "", 0), TLSConfig: e.tls,
		// Each route sets its own write deadline; this one covers replies that no route makes.
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: e.readTime, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 32 << 10,
		// In HTTP/2 a write deadline ends a stream, but not a connection that is no longer read.
		HTTP2: &http.HTTP2Config{WriteByteTimeout: 15 * time.Second},
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				open.Add(1)
			case http.StateClosed, http.StateHijacked:
				open.Add(-1)
			}
		},
	}
	limited, failed := share(listener, e.maxConnections, e.exempt), make(chan error, 1)
	go func() {
		if e.tls != nil {
			failed <- server.ServeTLS(limited, "", "")
		} else {
			failed <- server.Serve(limited)
		}
	}()
	for checks := time.Tick(crowdCheck); ; {
		select {
		case err := <-failed:
			return err
		case <-ctx.Done():
			return e.drain(context.WithoutCancel(ctx), server)
		case <-checks:
			if open.Load() >= int64(e.maxConnections) {
				e.makeRoom(server, listener.Addr(), "all connections are taken: idle ones are closed, and new ones wait")
			} else if limited.refused.Swap(false) {
				e.makeRoom(server, listener.Addr(), "one address has three quarters of the connections: idle ones are closed, and its new ones refused")
			}
		}
	}
}

// makeRoom closes the idle connections, which would otherwise keep new clients waiting for minutes.
func (e endpoint) makeRoom(server *http.Server, address net.Addr, why string) {
	e.log.WithFields(logrus.Fields{"address": address.String(), "limit": e.maxConnections}).Warn(why)
	server.SetKeepAlivesEnabled(false)
	server.SetKeepAlivesEnabled(true)
}

func (e endpoint) drain(ctx context.Context, server *http.Server) error {
	ctx, cancel := context.WithTimeout(ctx, e.drainTime)
	defer cancel()
	err := server.Shutdown(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		e.log.WithField("after", e.drainTime.String()).Warn("requests still under way at shutdown were cut off")
		return server.Close()
	}
	return err
}
