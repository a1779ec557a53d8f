// Package compat_test fails when the OpenAPI document, the .proto or the SDK loses or
// changes something that the last release offered, as recorded in testdata.
package compat_test

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/tests/harness"
)

var extend = flag.Bool("extend", false, "for a release: add what is new to each baseline that is still kept")

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(filepath.Join(harness.Root(), path))
	require.NoError(t, err)
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func listing(lines []string) string {
	return strings.Join(slices.Sorted(slices.Values(lines)), "\n") + "\n"
}

func lostLines(before, after string) []string {
	kept := slices.Collect(strings.Lines(after))
	return slices.DeleteFunc(slices.Collect(strings.Lines(before)), func(line string) bool { return slices.Contains(kept, line) })
}

func TestWhatWasReleasedIsStillOffered(t *testing.T) {
	document, err := app.OpenAPI()
	require.NoError(t, err)
	for _, c := range []struct {
		baseline, now string
		breaks        func(before, after string) []string
	}{
		{"openapi.json", string(document), openAPIBreaks},
		{"proto.txt", protoOffers(t, read(t, "proto/authcenter/v1/auth.proto")), lostLines},
		{"sdk.txt", sdkOffers(t), lostLines},
	} {
		t.Run(c.baseline, func(t *testing.T) {
			before := read(t, "tests/compat/testdata/"+c.baseline)
			if breaks := c.breaks(before, c.now); len(breaks) > 0 {
				t.Fatalf("lost or changed:\n%s", strings.Join(breaks, "\n"))
			}
			if *extend {
				require.NoError(t, os.WriteFile(filepath.Join("testdata", c.baseline), []byte(c.now), 0o600))
			} else {
				assert.NotEmpty(t, before)
			}
		})
	}
}
