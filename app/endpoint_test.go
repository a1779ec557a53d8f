package app

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/test/bufconn"
)

// serving runs a test on synctest's clock, over connections in memory. /slow takes 20 seconds.
func serving(t *testing.T, maxConnections int, run func(t *testing.T, dial func() net.Conn, logged *test.Hook)) {
	synctest.Test(t, func(t *testing.T) {
		listener, served := bufconn.Listen(1<<16), make(chan error)
		log, logged := test.NewNullLogger()
		handler := http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
			if request.URL.Path == "/slow" {
				time.Sleep(20 * time.Second)
			}
		})
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go func() {
			served <- endpoint{handler: handler, maxConnections: maxConnections, readTime: time.Minute, drainTime: time.Minute, log: log}.serve(ctx, listener)
		}()
		run(t, func() net.Conn {
			connection, err := listener.Dial()
			require.NoError(t, err)
			return connection
		}, logged)
		stop()
		assert.NoError(t, <-served)
	})
}

func ask(t *testing.T, connection net.Conn, path string) {
	_, err := io.WriteString(connection, "GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n")
	require.NoError(t, err)
}

func answered(t *testing.T, connection net.Conn) {
	reply, err := http.ReadResponse(bufio.NewReader(connection), nil)
	require.NoError(t, err)
	assert.Equal(t, http.StatusOK, reply.StatusCode)
	require.NoError(t, reply.Body.Close())
}

func TestAnIdleConnectionIsKeptForTwoMinutes(t *testing.T) {
	serving(t, 10, func(t *testing.T, dial func() net.Conn, logged *test.Hook) {
		connection := dial()
		ask(t, connection, "/")
		answered(t, connection)
		began := time.Now()
		require.NoError(t, connection.SetReadDeadline(began.Add(time.Hour)))
		_, err := connection.Read(make([]byte, 1))
		require.ErrorIs(t, err, io.EOF)
		assert.Equal(t, 2*time.Minute, time.Since(began))
		assert.Empty(t, logged.AllEntries())
	})
}

func TestAtTheLimitANewClientWaitsOnlyForBusyConnections(t *testing.T) {
	serving(t, 2, func(t *testing.T, dial func() net.Conn, logged *test.Hook) {
		began, first, second := time.Now(), dial(), dial()
		ask(t, first, "/slow")
		ask(t, second, "/slow")
		third := dial()
		assert.InDelta(t, 21, time.Since(began).Seconds(), 1, "it waited for their requests, and not for their idle time")
		ask(t, third, "/")
		for _, connection := range []net.Conn{first, second, third} {
			answered(t, connection)
		}
		assert.Contains(t, logged.LastEntry().Message, "all connections are taken")
	})
}
