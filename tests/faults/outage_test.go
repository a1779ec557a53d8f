//go:build faults

package faults_test

import (
	"net"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// checkRepeatAndReplay is for a token whose refresh got 503, on a server with no grace.
func checkRepeatAndReplay(t *testing.T, server *harness.Process, token string) {
	next := served(t, func() *harness.Reply { return server.Refresh(token) }).Is(http.StatusOK).Str("refresh_token")
	// On a slow store, the note that it is spent can follow the reply. Until then it gives only the same successor.
	await(t, "the replay is refused", func() bool {
		replay := server.Refresh(token)
		assert.Contains(t, []string{"", next}, replay.Str("refresh_token"))
		return replay.Status == http.StatusUnauthorized
	})
	served(t, func() *harness.Reply { return server.Refresh(next) }).Is(http.StatusUnauthorized)
}

// impatient is an instance whose memory is soon too old. On a busy machine that can happen with no
// fault at all, so it may give 503 at any time, and whatever must succeed goes to another instance.
type impatient struct {
	*harness.Process
	staleness time.Duration
}

func startImpatient(store *harness.Store, uri string) impatient {
	staleness := time.Duration(rounds(6, 30)) * time.Second
	return impatient{store.Serve(harness.Settings{"security.max_staleness": staleness.String(), "mongodb.uri": uri}), staleness}
}

// awaitStaleness is called once the store is out of reach. It returns for how long a token was still verified.
func (i impatient) awaitStaleness(t *testing.T, token string) (verified time.Duration) {
	began := time.Now()
	i.Get("//ready").Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
	i.Get("//health").Is(http.StatusOK)
	for {
		// Staleness counts from the last good poll, which began before the fault.
		asked := time.Since(began)
		reply := i.Verify(token, "user:READ")
		if asked > i.staleness {
			reply.Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
			return verified
		}
		if reply.Status != http.StatusServiceUnavailable {
			verified = asked
			reply.Is(http.StatusOK)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func TestAnInstanceRidesOutItsDatabase(t *testing.T) {
	withRoomFor(t, 1)
	database := mongotest.StartAlone(t)
	store := onServer(t, database.URI())
	server := store.Serve(nil)
	watched := startImpatient(store, database.URI())
	l := newLedger(server, "acme")
	// Of another tenant, so that the load does not make the instance forget it.
	bystander := server.Admin()
	verify := func() *harness.Reply { return watched.Verify(bystander.Token, "user:READ") }

	for _, fault := range []struct {
		name       string
		begin, end func()
	}{{"stopped", database.Kill, database.Restart}, {"hung", database.Pause, database.Resume}} {
		person := server.Admin()
		work := l.start(t, server)
		work.awaitProgress()
		awaitJobs(t, bystander.Client)
		served(t, verify).Is(http.StatusOK)
		served(t, func() *harness.Reply { return server.Verify(person.Token, "") }).Is(http.StatusOK)
		fault.begin()
		refreshed := make(chan *harness.Reply, 1)
		go func() { refreshed <- server.Refresh(person.RefreshToken) }()
		verified := watched.awaitStaleness(t, bystander.Token)
		awaitLog(t, watched.Process, "reading the change log fails")
		(<-refreshed).Fails(http.StatusServiceUnavailable, "UNAVAILABLE")

		fault.end()
		back := time.Now()
		awaitReadiness(t, watched.Process, http.StatusOK)
		t.Logf("%s: verified for %.1f s of %s, and ready %.1f s after the database was back", fault.name, verified.Seconds(), watched.staleness, time.Since(back).Seconds())
		served(t, verify).Is(http.StatusOK)
		work.awaitProgress()
		work.stop()
		checkRepeatAndReplay(t, server, person.RefreshToken)
	}
	checkStore(t, store, server, l)
}

// cable carries connections to a server. While it is cut nothing is refused: what is sent arrives once it is mended.
type cable struct {
	address string
	whole   sync.RWMutex
	// alter may change what passes.
	alter func([]byte)
}

func layCable(t *testing.T, target string, alter func([]byte)) *cable {
	listener := harness.Listen(t)
	c := &cable{address: listener.Addr().String(), alter: alter}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", target)
			if err != nil {
				_ = near.Close()
				continue
			}
			go c.carry(near, far)
			go c.carry(far, near)
		}
	}()
	return c
}

func (c *cable) carry(from, to net.Conn) {
	defer func() { _ = to.Close() }()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		c.alter(buffer[:n])
		c.whole.RLock()
		_, unsent := to.Write(buffer[:n])
		c.whole.RUnlock()
		if err != nil || unsent != nil {
			return
		}
	}
}

func (c *cable) cut() (mend func()) {
	c.whole.Lock()
	return sync.OnceFunc(c.whole.Unlock)
}

func TestAnInstanceThatIsCutOffMissesNoRevocation(t *testing.T) {
	withRoomFor(t, 1)
	database := mongotest.StartAlone(t)
	store, link := onServer(t, database.URI()), layCable(t, database.Address, func([]byte) {})
	near := store.Serve(nil)
	far := startImpatient(store, "mongodb://"+link.address+"/?directConnection=true")
	l := newLedger(near, "acme")
	leaver, stayer := near.Admin(), near.Admin()
	work := l.start(t, near, far.Process)
	work.awaitProgress()
	verify := func(person *harness.Person) *harness.Reply {
		return served(t, func() *harness.Reply { return far.Verify(person.Token, "user:READ") })
	}
	verify(leaver).Is(http.StatusOK)
	verify(stayer).Is(http.StatusOK)

	mend := link.cut()
	defer mend()
	refreshed := make(chan *harness.Reply, 1)
	go func() { refreshed <- far.Refresh(stayer.RefreshToken) }()
	leaver.Post("/auth/logout", nil).Is(http.StatusNoContent)
	far.awaitStaleness(t, stayer.Token)
	far.Verify(leaver.Token, "").Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
	awaitReadiness(t, near, http.StatusOK)
	(<-refreshed).Fails(http.StatusServiceUnavailable, "UNAVAILABLE")

	mend()
	// Its very first answer must know of the sign-out.
	verify(leaver).Is(http.StatusUnauthorized)
	verify(stayer).Is(http.StatusOK)
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkRepeatAndReplay(t, near, stayer.RefreshToken)
	checkStore(t, store, near, l)
}
