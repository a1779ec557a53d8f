package app

import (
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/net/netutil"

	"authcenter/middleware"
	"authcenter/models"
)

// sharedListener holds at most a number of connections, and keeps a quarter of them from any one address.
type sharedListener struct {
	net.Listener
	perAddress int
	exempt     middleware.Networks
	// refused is set whenever a connection is closed for its address's limit.
	refused atomic.Bool

	mutex sync.Mutex
	open  map[string]int
}

func share(listener net.Listener, total int, exempt middleware.Networks) *sharedListener {
	return &sharedListener{Listener: netutil.LimitListener(listener, total), perAddress: total - total/4, exempt: exempt, open: map[string]int{}}
}

// manyClients are the addresses that stand for many clients.
func (a *App) manyClients() middleware.Networks {
	return slices.Concat(a.Config.Server.TrustedProxies, a.Config.RateLimit.Exempt)
}

func (l *sharedListener) Accept() (net.Conn, error) {
	for {
		connection, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		peer, err := netip.ParseAddrPort(connection.RemoteAddr().String())
		address := peer.Addr().Unmap().WithZone("")
		if err != nil || l.exempt.Contain(address) {
			return connection, nil //nolint:nilerr // a peer with no address has no limit of its own
		}
		network := (&models.Origin{IP: address.String()}).Network()
		if l.count(network, 1) {
			return countedConn{connection, sync.OnceFunc(func() { l.count(network, -1) })}, nil
		}
		l.refused.Store(true)
		_ = connection.Close()
	}
}

func (l *sharedListener) count(network string, n int) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.open[network]+n > l.perAddress {
		return false
	}
	if l.open[network] += n; l.open[network] == 0 {
		delete(l.open, network)
	}
	return true
}

type countedConn struct {
	net.Conn
	closed func()
}

func (c countedConn) Close() error {
	c.closed()
	return c.Conn.Close()
}
