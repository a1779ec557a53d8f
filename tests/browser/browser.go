//go:build interop

// Package browser drives headless Chromium.
package browser

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Browser is one tab of a Chromium with an empty profile.
type Browser struct {
	T   *testing.T
	Ctx context.Context
}

// New starts the Chromium on PATH. A script error or a content-policy violation fails the test.
func New(t *testing.T, more ...chromedp.ExecAllocatorOption) *Browser {
	t.Helper()
	// The defaults turn background networking off, and the sandbox when running as root.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
		chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(time.Minute))
	limited, stopLimit := context.WithTimeout(context.Background(), 8*time.Minute)
	allocator, stopBrowser := chromedp.NewExecAllocator(limited, append(options, more...)...)
	ctx, stopTab := chromedp.NewContext(allocator)
	var faults []string
	var watching sync.WaitGroup
	t.Cleanup(func() {
		stopTab()
		stopBrowser()
		stopLimit()
		watching.Wait()
		assert.Empty(t, faults, "the browser reported errors")
	})
	require.NoError(t, chromedp.Do(ctx), "these tests need Chromium on PATH")
	messages := chromedp.Console(ctx)
	watching.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			// A reply such as 401 is logged as a network error, and is for the test to judge.
			if message.Type == chromedp.ConsoleException || message.Type == chromedp.ConsoleError && message.Source != "network" {
				faults = append(faults, fmt.Sprintf("%s at %s", message.Text, message.URL))
			}
		}
	})
	return &Browser{T: t, Ctx: ctx}
}

// Do runs steps, and fails the test with the page's text if they fail or hang.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.T.Helper()
	Read(b, chromedp.Steps(steps...))
}

// Read is Do for an action with a result.
func Read[T any](b *Browser, action chromedp.Action[T]) T {
	b.T.Helper()
	ctx, cancel := context.WithTimeout(b.Ctx, time.Minute)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		page, _ := chromedp.Run(b.Ctx, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText.slice(0, 2000)`))
		require.NoError(b.T, err, page)
	}
	return result
}

// Screenshot saves the page as NAME.png in the folder SCREENSHOTS, if that is set.
func (b *Browser) Screenshot(name string) {
	b.T.Helper()
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		require.NoError(b.T, os.WriteFile(filepath.Join(folder, name+".png"), Read(b, chromedp.FullScreenshot(100)), 0o600))
	}
}
