// Command bench measures the real server, in a process of its own, on both
// stores, and prints the figures as Markdown. Run it with `make bench`.
//
// Every method of *Run whose name begins with Bench is a benchmark, and gets an
// empty store. Arguments pick benchmarks by any part of their name.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

func main() {
	server := flag.String("server", "bin/authcenter", "the program to measure")
	stores := flag.String("stores", "embedded,mongodb", "the stores to measure on; mongodb needs MONGODB_TEST_URI")
	empty := flag.String("serve-empty", "", "serve the empty Gin handler on this address, as the benchmarks do to compare with it")
	profiles := flag.String("profiles", "", "a folder for a CPU profile of each load that is compared with the empty handler")
	flag.Parse()
	if *empty != "" {
		check(serveEmpty(*empty))
		return
	}
	fmt.Printf("%d cores, %s, %s/%s\n\n| Store | Figure | Result |\n|---|---|---|\n", runtime.NumCPU(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	status := 0
	for method := range reflect.TypeFor[*Run]().Methods() {
		name, isBenchmark := strings.CutPrefix(strings.ToLower(method.Name), "bench")
		picked := flag.NArg() == 0 || slices.ContainsFunc(flag.Args(), func(part string) bool { return strings.Contains(name, strings.ToLower(part)) })
		if !isBenchmark || !picked {
			continue
		}
		for store := range strings.SplitSeq(*stores, ",") {
			run := &Run{Ctx: context.Background(), Store: store, program: *server, profiles: *profiles}
			if err := run.do(method.Func.Interface().(func(*Run))); err != nil {
				fmt.Fprintf(os.Stderr, "%s on %s failed: %v\n", name, store, err)
				status = 1
			}
		}
	}
	os.Exit(status)
}

// check ends the benchmark under way if a step failed.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

// must is check for a step with a result.
func must[T any](value T, err error) T {
	check(err)
	return value
}
