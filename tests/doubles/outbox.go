// Package doubles stands in for the outside services of signing in. All of them listen on loopback.
package doubles

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/tests/harness"
)

// Outbox reads the messages of a development server, each once.
type Outbox struct {
	t      *testing.T
	server *harness.Server
	read   map[string]bool
}

// OutboxOf opens a server's outbox.
func OutboxOf(s *harness.Server) *Outbox { return &Outbox{t: s.T, server: s, read: map[string]bool{}} }

// Files lists every message, the oldest first.
func (o *Outbox) Files() []string {
	files, err := filepath.Glob(filepath.Join(o.server.App.Config.DataDir, app.OutboxFolder, "*"))
	require.NoError(o.t, err)
	return files
}

// Take returns the oldest unread message to someone that holds a text, or nothing.
func (o *Outbox) Take(to, holding string) string {
	for _, file := range o.Files() {
		content, err := os.ReadFile(file)
		require.NoError(o.t, err)
		if text := string(content); !o.read[file] && strings.HasPrefix(text, "To: "+to+"\n") && strings.Contains(text, holding) {
			o.read[file] = true
			return text
		}
	}
	return ""
}

// Await is Take for a message that may still be in the queue.
func (o *Outbox) Await(to, holding string) (message string) {
	o.t.Helper()
	harness.Eventually(o.t, to+" gets a message with "+holding, func() bool {
		message = o.Take(to, holding)
		return message != ""
	})
	return message
}

var (
	sixDigits = regexp.MustCompile(`\b\d{6}\b`)
	link      = regexp.MustCompile(`https?://\S+`)
)

// Code is the next code sent to an E.164 number.
func (o *Outbox) Code(phone string) string {
	o.t.Helper()
	return sixDigits.FindString(o.Await(phone, ""))
}

// Link is the next link to a page sent to an address.
func (o *Outbox) Link(address, page string) string {
	o.t.Helper()
	return LinkIn(o.Await(address, page))
}

// Token is the token of Link.
func (o *Outbox) Token(address, page string) string {
	o.t.Helper()
	_, token, _ := strings.Cut(o.Link(address, page), "token=")
	return token
}

// LinkIn is the first link in a text.
func LinkIn(text string) string { return link.FindString(text) }
