package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Request is an HTTP request as it goes on the wire. headers are "Name: value".
// Building them ahead keeps the generator's share of the cores small.
func Request(method, path, body string, headers ...string) []byte {
	lines := append([]string{method + " " + path + " HTTP/1.1", "Host: localhost", fmt.Sprint("Content-Length: ", len(body))}, headers...)
	return []byte(strings.Join(lines, "\r\n") + "\r\n\r\n" + body)
}

// JSONBody is the header of a request with a JSON body.
const JSONBody = "Content-Type: application/json"

// Load sends requests on connections that each wait for a reply before the next.
type Load struct {
	Connections int
	// With a Duration the requests are sent round and round; without, once each.
	Duration time.Duration
	Requests [][]byte
	// Every reply must be a 2xx that holds this text.
	Expect string
	// Pause is how long a connection waits between a reply and its next request.
	Pause time.Duration
	// Follow, if set, gives each connection one of Requests, and replaces it with what follows from its reply.
	Follow func(connection int, reply []byte) []byte
}

// Result is what a load measured.
type Result struct {
	PerSecond float64
	// CPU is the server's processor time for each request, on Linux.
	CPU       time.Duration
	latencies []time.Duration
}

// Percentile is the latency that the given percentage of replies stayed within.
func (r Result) Percentile(percent int) time.Duration {
	return r.latencies[(len(r.latencies)*percent-1)/100].Round(10 * time.Microsecond)
}

func (r Result) String() string {
	return fmt.Sprintf("%.0f/s, p95 %s, p99 %s", r.PerSecond, r.Percentile(95), r.Percentile(99))
}

// On runs the load. A wrong reply ends the benchmark.
func (l Load) On(server *Server) Result {
	var sent atomic.Int64
	began, used := time.Now(), server.processorTime()
	next := func() []byte {
		n := int(sent.Add(1) - 1)
		if l.Duration == 0 && n >= len(l.Requests) || l.Duration > 0 && time.Since(began) >= l.Duration {
			return nil
		}
		if l.Follow != nil {
			return []byte{}
		}
		return l.Requests[n%len(l.Requests)]
	}
	latencies, failures := make([][]time.Duration, l.Connections), make([]error, l.Connections)
	var connections sync.WaitGroup
	for i := range l.Connections {
		connections.Go(func() {
			latencies[i], failures[i] = l.drive(server.Address, i, next)
		})
	}
	connections.Wait()
	elapsed := time.Since(began)
	check(cmp.Or(failures...))
	result := Result{latencies: slices.Concat(latencies...)}
	slices.Sort(result.latencies)
	result.PerSecond = float64(len(result.latencies)) / elapsed.Seconds()
	result.CPU = ((server.processorTime() - used) / time.Duration(len(result.latencies))).Round(time.Microsecond)
	return result
}

func (l Load) drive(address string, number int, next func() []byte) (latencies []time.Duration, err error) {
	connection, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, connection.Close()) }()
	if err := connection.SetDeadline(time.Now().Add(l.Duration + 5*time.Minute)); err != nil {
		return nil, err
	}
	replies, expected := bufio.NewReader(connection), []byte(l.Expect)
	var body bytes.Buffer
	// Connections that pause begin out of step.
	time.Sleep(l.Pause * time.Duration(number) / time.Duration(l.Connections))
	for request := next(); request != nil; request = next() {
		if l.Follow != nil {
			request = l.Requests[number]
		}
		asked := time.Now()
		if _, err := connection.Write(request); err != nil {
			return nil, err
		}
		response, err := http.ReadResponse(replies, nil)
		if err != nil {
			return nil, err
		}
		body.Reset()
		if _, err := body.ReadFrom(response.Body); err != nil {
			return nil, err
		}
		if response.StatusCode/100 != 2 || !bytes.Contains(body.Bytes(), expected) {
			return nil, fmt.Errorf("expected %s, got %s: %.500s", expected, response.Status, &body)
		}
		latencies = append(latencies, time.Since(asked))
		if l.Follow != nil {
			l.Requests[number] = l.Follow(number, body.Bytes())
		}
		time.Sleep(l.Pause)
	}
	return latencies, nil
}
