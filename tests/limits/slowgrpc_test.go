package limits_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
	"google.golang.org/grpc/test/bufconn"

	"authcenter/config"
	"authcenter/handlers/rpc"
)

// grpcClient shakes hands, begins a call if there is a method, and then only reads. It gives no room for a reply's body.
func grpcClient(method string, message []byte, answersPings bool) slowClient {
	return func(connection net.Conn) error {
		_, _ = io.WriteString(connection, http2.ClientPreface)
		frames := http2.NewFramer(connection, connection)
		_ = frames.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: 0})
		if method != "" {
			var block bytes.Buffer
			for _, field := range [][2]string{{":method", "POST"}, {":scheme", "http"}, {":path", method}, {":authority", "localhost"}, {"content-type", "application/grpc"}} {
				_ = hpack.NewEncoder(&block).WriteField(hpack.HeaderField{Name: field[0], Value: field[1], Sensitive: true})
			}
			_ = frames.WriteHeaders(http2.HeadersFrameParam{StreamID: 1, BlockFragment: block.Bytes(), EndHeaders: true})
			_ = frames.WriteData(1, message != nil, message)
		}
		for {
			frame, err := frames.ReadFrame()
			if err != nil {
				return err
			}
			if ping, isPing := frame.(*http2.PingFrame); isPing && answersPings {
				_ = frames.WritePing(true, ping.Data)
			}
		}
	}
}

// These waits are long, so they pass on synctest's clock, over a connection in memory.
func TestSlowGRPCClientsAreCutOff(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		client        slowClient
		after, within time.Duration
	}{
		"no handshake":             {silent, 9 * time.Second, 11 * time.Second},
		"silent after a handshake": {grpcClient("", nil, false), time.Minute, 2 * time.Minute},
		"a call with no message":   {grpcClient("/authcenter.v1.AuthService/Login", nil, true), 25 * time.Minute, 35 * time.Minute},
		"a reply never taken":      {grpcClient("/grpc.health.v1.Health/Check", make([]byte, 5), true), 25 * time.Minute, 35 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				listener, served := bufconn.Listen(1<<16), make(chan error)
				ctx, stop := context.WithCancel(t.Context())
				go func() {
					served <- rpc.Serve(ctx, listener, rpc.Options{
						REST: http.NotFoundHandler(), Ready: func(context.Context) error { return nil }, Config: config.Defaults(), Log: logrus.New(),
					})
				}()
				connection, err := listener.Dial()
				require.NoError(t, err)
				began := time.Now()
				giveUp := time.AfterFunc(c.within, func() { _ = connection.Close() })
				_ = c.client(connection)
				assert.True(t, giveUp.Stop(), "the connection was still open")
				assert.Greater(t, time.Since(began), c.after)
				require.NoError(t, connection.Close())
				stop()
				assert.NoError(t, <-served)
				// gRPC's last timers must run out before the clock stops.
				time.Sleep(time.Minute)
			})
		})
	}
}
