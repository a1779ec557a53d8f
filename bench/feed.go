package main

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/app"
)

// BenchFeed counts the store reads behind one follower and behind a thousand, over the same time and logouts.
func (r *Run) BenchFeed() {
	const logouts, window = 20, 6 * time.Second
	r.Settings["log.level"] = "warn"
	// The instance is in this process, where its reads can be counted.
	r.Seed(func(instance *app.App) {
		tokens := r.SignedInUsers(instance, 3*logouts)
		check(instance.Changes.Sweep(r.Ctx))
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		serving, stop := context.WithCancel(r.Ctx)
		var served sync.WaitGroup
		served.Go(func() { check(instance.Serve(serving, listener, must(instance.Handler()))) })
		defer served.Wait()
		defer stop()
		server := &Server{Address: listener.Addr().String()}
		serviceToken := must(instance.Sessions.ServiceToken(r.Ctx, must(instance.Registry.Active(r.Ctx, server.sdkConfig().ClientID)))).AccessToken
		// The first round only warms the caches.
		for round, followers := range []int{1, 1, 1000} {
			loads, operations, began := cacheLoads(instance), r.mongoOperations(), time.Now()
			ctx, leave := context.WithTimeout(r.Ctx, time.Minute)
			var heard sync.WaitGroup
			for range followers {
				events := followFeed(ctx, server, serviceToken)
				heard.Go(func() {
					for seen := -round * logouts; seen < logouts && events.Scan(); {
						seen += strings.Count(events.Text(), "TOKEN_REVOKED")
					}
				})
			}
			for _, token := range tokens[round*logouts:][:logouts] {
				server.Call(http.MethodPost, "/auth/logout", token, nil)
			}
			acknowledged := time.Now()
			heard.Wait()
			check(ctx.Err())
			took := time.Since(acknowledged)
			time.Sleep(window - time.Since(began))
			if round > 0 {
				figure := fmt.Sprintf("%d documents read into memory; all heard within %s", cacheLoads(instance)-loads, took.Round(time.Millisecond))
				if r.Store == "mongodb" {
					figure += fmt.Sprintf("; %d queries in all, with polling", r.mongoOperations()-operations)
				}
				r.Report(fmt.Sprintf("Feed with %d following, %d logouts in %s", followers, logouts, window), "%s", figure)
			}
			leave()
		}
	})
}

// followFeed's stream is closed when ctx ends.
func followFeed(ctx context.Context, server *Server, serviceToken string) *bufio.Scanner {
	request := must(http.NewRequestWithContext(ctx, http.MethodGet, "http://"+server.Address+"/api/v1/auth/feed", nil))
	request.Header.Set("Authorization", "Bearer "+serviceToken)
	response := must(http.DefaultClient.Do(request))
	if response.StatusCode != http.StatusOK {
		panic("the feed answered " + response.Status)
	}
	return bufio.NewScanner(response.Body)
}

func cacheLoads(instance *app.App) (misses uint64) {
	for _, counts := range instance.Changes.CacheCounts() {
		misses += counts[1]
	}
	return misses
}

// mongoOperations is the database server's own count of queries, or 0 on the embedded store.
func (r *Run) mongoOperations() int64 {
	if r.Store != "mongodb" {
		return 0
	}
	client := must(mongo.Connect(options.Client().ApplyURI(os.Getenv("MONGODB_TEST_URI"))))
	defer func() { check(client.Disconnect(r.Ctx)) }()
	return must(client.Database("admin").RunCommand(r.Ctx, bson.M{"serverStatus": 1}).Raw()).Lookup("opcounters", "query").AsInt64()
}
