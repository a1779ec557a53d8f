//go:build interop

// Package console tests the console, and the look of the hosted pages, in Chromium.
package console

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
)

type tab struct {
	*browser.Browser
	base, axe string
}

func newTab(t *testing.T, base string) tab {
	axe, err := os.ReadFile(filepath.Join(harness.Root(), "tests/interop/node_modules/axe-core/axe.min.js"))
	require.NoError(t, err, "make test-interop installs axe-core")
	return tab{browser.New(t), base, string(axe)}
}

func run[T any](b tab, script string, arguments ...any) T {
	b.T.Helper()
	encoded, err := json.Marshal(append([]any{}, arguments...))
	require.NoError(b.T, err)
	return browser.Read(b.Browser, chromedp.Evaluate[T](fmt.Sprintf("(%s)(...%s)", script, encoded), chromedp.EvalAwaitPromise))
}

// shows waits for a text.
func (b tab) shows(text string) {
	b.T.Helper()
	var shown string
	defer func() {
		if !strings.Contains(shown, text) {
			b.T.Log("the page shows: " + shown)
		}
	}()
	harness.Eventually(b.T, "the page shows "+text, func() bool {
		// Reading fails while a navigation is under way.
		shown, _ = chromedp.Run(b.Ctx, chromedp.Evaluate[string](`document.readyState == "complete" && !window.leaving ? document.body.innerText : ""`))
		return strings.Contains(shown, text)
	})
}

func (b tab) open(path, text string) {
	b.T.Helper()
	b.Do(chromedp.Navigate(b.base + path))
	b.shows(text)
}

// noteLeaving keeps shows from reading a page that is about to be replaced, which may have the awaited text too.
const noteLeaving = `
	addEventListener("submit", (event) => { window.leaving ||= !event.defaultPrevented; });
	navigation.addEventListener("navigate", (event) => { window.leaving ||= !event.destination.sameDocument; });
	addEventListener("pageshow", () => { window.leaving = false; });`

// click puts the mouse on the first visible link or button with a text, in the open dialog if there is one, and waits for another text.
func (b tab) click(label, then string) {
	b.T.Helper()
	quoted, err := json.Marshal(label)
	require.NoError(b.T, err)
	var at []float64
	harness.Eventually(b.T, "the page has "+label, func() bool {
		at, _ = chromedp.Run(b.Ctx, chromedp.Evaluate[[]float64](`((label) => {
			if (document.readyState != "complete" || window.leaving) return [];`+noteLeaving+`
			const controls = (document.querySelector(":popover-open") ?? document).querySelectorAll("a, button");
			const control = [...controls].find((c) => c.checkVisibility() && (c.ariaLabel ?? c.innerText).split("\n").includes(label));
			control?.scrollIntoView({ block: "center" });
			const box = control?.getClientRects()[0];
			return box ? [box.x + box.width / 2, box.y + box.height / 2] : [];
		})(`+string(quoted)+`)`))
		return len(at) == 2
	})
	b.Do(chromedp.MouseClickXY(at[0], at[1]))
	b.shows(then)
}

// fill types into fields, or picks the options with those texts, from names and values in turn.
func (b tab) fill(pairs ...string) {
	b.T.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		field := fmt.Sprintf("[name=%q]:not([type=hidden])", pair[0])
		if !run[bool](b, `(field, text) => {`+noteLeaving+`
			const option = [...document.querySelector(field).options ?? []].find((o) => o.text.trim() === text);
			return option ? (option.selected = true) : false;
		}`, field, pair[1]) {
			b.Do(chromedp.SendKeys(chromedp.CSS(field), pair[1]))
		}
	}
}

// focuses waits for the keyboard's focus to be on an element.
func (b tab) focuses(selector string) {
	b.T.Helper()
	harness.Eventually(b.T, selector+" has the focus", func() bool { return run[bool](b, `(selector) => document.activeElement.matches(selector)`, selector) })
}

func (b tab) signIn(name, password string) {
	b.T.Helper()
	b.open("/login?prompt=login", "Password")
	b.fill("username", name, "password", password+"\r")
	b.shows("You are signed in")
}

// look sets the window's width and its colour scheme.
func (b tab) look(width int64, scheme string) {
	b.T.Helper()
	b.Do(chromedp.EmulateViewport(width, 860))
	_, err := chromedp.Call(b.Ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
	require.NoError(b.T, err)
	run[bool](b, `async () => !!(await Promise.allSettled(document.getAnimations().map((animation) => animation.finished)))`)
}

// fits demands that the page needs no sideways scrolling and has loaded nothing from another host.
func (b tab) fits(name string) {
	b.T.Helper()
	assert.True(b.T, run[bool](b, `() => document.documentElement.scrollWidth <= innerWidth`), "%s fits the window", name)
	assert.Empty(b.T, run[[]string](b, `() => performance.getEntriesByType("resource").map((r) => r.name).filter((url) => !url.startsWith(location.origin + "/"))`), name)
	b.Screenshot(name)
}

// inspect is fits, and also demands that axe-core finds nothing serious.
func (b tab) inspect(name string) {
	b.T.Helper()
	b.fits(name)
	if !run[bool](b, `() => "axe" in window`) {
		browser.Read(b.Browser, chromedp.Evaluate[bool](b.axe+";true"))
	}
	assert.Empty(b.T, run[[]string](b, `async () => (await axe.run({ preload: false, resultTypes: ["violations"] })).violations
		.filter((v) => ["serious", "critical"].includes(v.impact)).map((v) => v.id + ": " + v.nodes.slice(0, 3).map((n) => n.target + " " + n.failureSummary).join("; "))`), name)
}
