// Package outbox stands in for the senders in development: it writes each message to a file.
package outbox

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/providers/mail"
	"authcenter/providers/sms"
)

// Folder is where messages go. The log names each file and never quotes it.
type Folder struct {
	Path string
	Log  logrus.FieldLogger
}

// SendSMS implements sms.Sender.
func (f Folder) SendSMS(_ context.Context, message sms.Message) error {
	return f.write("sms", fmt.Sprintf("To: %s\nPurpose: %s\n\n%s\n", message.To, message.Purpose, message.Text))
}

// SendMail implements mail.Sender.
func (f Folder) SendMail(_ context.Context, message mail.Message) error {
	return f.write("mail", fmt.Sprintf("To: %s\nSubject: %s\n\n%s", message.To, message.Subject, message.Text))
}

func (f Folder) write(kind, content string) error {
	if err := os.MkdirAll(f.Path, 0o700); err != nil {
		return err
	}
	// Names sort by time. The file appears whole, for scripts that watch the folder.
	name := time.Now().UTC().Format("2006-01-02T15-04-05.000000000") + "-" + kind + ".txt"
	draft, path := filepath.Join(filepath.Dir(f.Path), "."+name), filepath.Join(f.Path, name)
	if err := os.WriteFile(draft, []byte(content), 0o600); err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	f.Log.WithField("file", path).Infof("no %s sender is configured, so the message was written to a file", kind)
	return nil
}
