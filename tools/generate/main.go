// Command generate writes the files that are derived from the code. Run it from
// the project's root; with -check it only reports the ones that are stale.
// Arguments pick files by their paths.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"

	"authcenter/app"
	"authcenter/repository/mongodb"
)

func main() {
	check := flag.Bool("check", false, "fail if a file is stale instead of writing it")
	flag.Parse()
	status := 0
	for path, generate := range map[string]func() ([]byte, error){
		"docs/openapi.json":               app.OpenAPI,
		"docs/reference/audit-actions.md": auditActions,
		"scripts/mongo-init.js":           mongodb.InitScript,
		"sdk/authpb/auth.pb.go":           fromProto("protoc-gen-go"),
		"sdk/authpb/auth_grpc.pb.go":      fromProto("protoc-gen-go-grpc"),
	} {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), path) {
			continue
		}
		if err := update(path, generate, *check); err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", path, err)
			status = 1
		}
	}
	os.Exit(status)
}

func update(path string, generate func() ([]byte, error), check bool) error {
	content, err := generate()
	if err != nil {
		return err
	}
	if current, err := os.ReadFile(path); err == nil && bytes.Equal(current, content) { //nolint:gosec // one of the paths above
		return nil
	}
	if check {
		return errors.New("is stale: run `make generate`")
	}
	return os.WriteFile(path, content, 0o644) //nolint:gosec // a source file
}
