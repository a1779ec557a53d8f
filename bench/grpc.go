package main

import (
	"net"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"authcenter/app"
	"authcenter/sdk/authpb"
)

// BenchGRPC measures VerifyToken with 64 calls under way on one connection.
func (r *Run) BenchGRPC() {
	var tokens []string
	r.Seed(func(instance *app.App) { tokens = r.SignedInUsers(instance, 5_000) })
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	check(free.Close())
	r.Settings["grpc.port"] = strconv.Itoa(free.Addr().(*net.TCPAddr).Port)
	r.Serve()
	connection := must(grpc.NewClient(free.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials())))
	r.Defer(func() { _ = connection.Close() })
	client := authpb.NewAuthServiceClient(connection)
	verify := func(i int) error {
		_, err := client.VerifyToken(r.Ctx, &authpb.VerifyTokenRequest{Token: tokens[i%len(tokens)]})
		return err
	}
	InParallel(len(tokens), verify)

	latencies, failures, began := make([][]time.Duration, 64), make([]error, 64), time.Now()
	var next atomic.Int64
	var callers sync.WaitGroup
	for i := range latencies {
		callers.Go(func() {
			for asked := time.Now(); failures[i] == nil && asked.Sub(began) < 5*time.Second; asked = time.Now() {
				failures[i] = verify(int(next.Add(1)))
				latencies[i] = append(latencies[i], time.Since(asked))
			}
		})
	}
	callers.Wait()
	for _, failure := range failures {
		check(failure)
	}
	result := Result{PerSecond: float64(next.Load()) / time.Since(began).Seconds(), latencies: slices.Concat(latencies...)}
	slices.Sort(result.latencies)
	r.Report("gRPC VerifyToken, 5,000 live tokens", "%s", result)
}
