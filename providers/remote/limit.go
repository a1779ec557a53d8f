package remote

import (
	"fmt"
	"io"
	"net/http"
)

const (
	// MaxReply bounds a reply's body once it is unpacked, and MaxHeader its header.
	MaxReply  = 1 << 20
	MaxHeader = 64 << 10
)

// connections are shared by all clients.
var connections = func() *http.Transport {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxResponseHeaderBytes = MaxHeader
	return transport
}()

// LimitedClient has no time limit. The limit on a reply is in its transport, so it holds for any library
// that is given the client. It follows no redirect, which would carry credentials to another address.
func LimitedClient(maxReply int64) *http.Client {
	return &http.Client{Transport: limiting(maxReply), CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

type limiting int64

func (l limiting) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := connections.RoundTrip(request)
	if err == nil {
		response.Body = struct {
			io.Reader
			io.Closer
		}{Limit(response.Body, int64(l)), response.Body}
	}
	return response, err
}

// Limit fails past a number of bytes. io.LimitReader would end there, and pass off a part as the whole.
func Limit(reply io.Reader, bytes int64) io.Reader { return &limited{reply: reply, limit: bytes} }

type limited struct {
	reply       io.Reader
	limit, read int64
}

func (l *limited) Read(into []byte) (n int, err error) {
	if l.read <= l.limit {
		n, err = l.reply.Read(into[:min(int64(len(into)), l.limit-l.read+1)])
	}
	if l.read += int64(n); l.read > l.limit {
		return 0, fmt.Errorf("the reply is over the limit of %d MiB", l.limit>>20)
	}
	return n, err
}
