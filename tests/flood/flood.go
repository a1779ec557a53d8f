// Package flood drives every expensive route of a running server at its limits, from one
// tenant, while another tenant signs in and verifies. The fault tests and the benchmarks share it.
package flood

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"
)

// Connections is how many send each wave.
const Connections = 50

// anyRefusal stands for every 4xx.
const anyRefusal = -1

// Flood is two tenants of one server, which Seed has filled.
type Flood struct {
	flooder, neighbour *client
	password           string
	ids                map[string]string
	documents          []string
}

// New signs the first admin in, fills their tenant and creates the neighbour.
func New(ctx context.Context, base, adminPassword string) (*Flood, error) {
	f := &Flood{flooder: newClient(base), neighbour: newClient(base), password: adminPassword}
	f.flooder.signIn(ctx, "admin", adminPassword)
	f.flooder.create(ctx, "/tenants", object{"name": "neighbour", "admin": object{"username": "root", "password": adminPassword}})
	f.stock(ctx)
	f.signIn(ctx)
	return f, cmp.Or(f.flooder.err, f.neighbour.err)
}

func (f *Flood) signIn(ctx context.Context) {
	f.neighbour.token = f.neighbour.call(ctx, http.MethodPost, "/auth/login", object{"tenant": "neighbour", "username": "root", "password": f.password}).Get("access_token").Str
}

// Send has each connection send its request once, and counts the statuses. Those that have no reply within patience leave, and count as 0.
func (f *Flood) Send(ctx context.Context, wave Wave, patience time.Duration) (statuses map[int]int, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	statuses = map[int]int{}
	var mutex sync.Mutex
	var sending sync.WaitGroup
	for connection := range Connections {
		sending.Go(func() {
			status, failure := f.sendOne(ctx, wave, connection)
			mutex.Lock()
			defer mutex.Unlock()
			statuses[status]++
			err = cmp.Or(err, failure)
		})
	}
	sending.Wait()
	return statuses, err
}

func (f *Flood) sendOne(ctx context.Context, wave Wave, connection int) (int, error) {
	response, reply, err := f.flooder.send(ctx, wave.request(connection), 300) //nolint:bodyclose // send closes it
	if ctx.Err() != nil {
		return 0, nil
	} else if err != nil {
		return 0, fmt.Errorf("%s: %w", wave.Name, err)
	}
	switch status := response.StatusCode; {
	case status < http.StatusBadRequest, status == wave.refusal, wave.refusal == anyRefusal && status < http.StatusInternalServerError:
	case status == http.StatusServiceUnavailable && response.Header.Get("Retry-After") != "":
	default:
		return status, fmt.Errorf("%s: %s: %s", wave.Name, response.Status, reply)
	}
	return response.StatusCode, nil
}

// Times are how long the neighbour's requests took.
type Times struct{ SignIns, Verifications []time.Duration }

// verificationsPerSignIn, with the pause between them, makes about one sign-in a second.
const verificationsPerSignIn, pause = 40, 20 * time.Millisecond

// Neighbour signs in and verifies until during returns. It fails at the first request that does.
func (f *Flood) Neighbour(ctx context.Context, during func()) (times Times, err error) {
	over := make(chan struct{})
	var working sync.WaitGroup
	working.Go(func() {
		for turn := 0; f.neighbour.err == nil; turn++ {
			began := time.Now()
			if turn%verificationsPerSignIn == 0 {
				f.signIn(ctx)
				times.SignIns = append(times.SignIns, time.Since(began))
			} else {
				f.neighbour.call(ctx, http.MethodPost, "/auth/verify", object{"tenant": "neighbour", "token": f.neighbour.token, "resource": "knowledge", "action": "READ"})
				times.Verifications = append(times.Verifications, time.Since(began))
			}
			select {
			case <-over:
				return
			case <-time.After(pause):
			}
		}
	})
	func() {
		defer working.Wait()
		defer close(over)
		during()
	}()
	return times, f.neighbour.err
}

// AuditedSignIns is how many of the neighbour's are on record, the one in New among them.
func (f *Flood) AuditedSignIns(ctx context.Context) (int, error) {
	total := f.neighbour.call(ctx, http.MethodGet, "/audit?action=auth.login&outcome=success", nil).Get("total").Int()
	return int(total), f.neighbour.err
}
