package app

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/test/bufconn"

	"authcenter/middleware"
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

func TestOneAddressLeavesAQuarterOfTheConnections(t *testing.T) {
	for name, c := range map[string]struct {
		exempt middleware.Networks
		held   int
	}{"a client": {nil, 3}, "a proxy": {middleware.Networks{netip.MustParsePrefix("192.0.2.0/24")}, 4}} {
		t.Run(name, func(t *testing.T) {
			peers := &arrivals{addresses: []string{"192.0.2.1:1", "192.0.2.1:2", "192.0.2.1:3", "192.0.2.1:4", "198.51.100.1:1", "192.0.2.1:5"}}
			listener := share(peers, 4, c.exempt)
			var accepted []net.Conn
			for range 4 {
				connection, err := listener.Accept()
				require.NoError(t, err)
				accepted = append(accepted, connection)
			}
			assert.Equal(t, c.held, len(slices.DeleteFunc(slices.Clone(accepted), func(c net.Conn) bool { return c.RemoteAddr().String() == "198.51.100.1:1" })))
			require.NoError(t, accepted[0].Close())
			_, err := listener.Accept()
			assert.NoError(t, err, "a closed connection makes room")
		})
	}
}

// arrivals is a listener that connections come to from some addresses in turn.
type arrivals struct {
	net.Listener
	addresses []string
}

type from struct {
	net.Conn
	address string
}

func (f from) RemoteAddr() net.Addr {
	return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(f.address))
}

func (a *arrivals) Accept() (net.Conn, error) {
	if len(a.addresses) == 0 {
		return nil, io.EOF
	}
	connection, _ := net.Pipe()
	next := from{connection, a.addresses[0]}
	a.addresses = a.addresses[1:]
	return next, nil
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
