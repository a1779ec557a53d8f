package app

import (
	"io"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/middleware"
	"authcenter/repository"
)

const (
	flushDelay = 100 * time.Millisecond
	flushSize  = 64 << 10
)

// batchedLog is the access log. It writes whole lines in batches, because a
// system call a request would cost more than verifying a token does.
type batchedLog struct {
	mutex   sync.Mutex
	out     io.Writer
	pending []byte
}

// newLogs returns the main log, which is written at once, and the access log. They share out.
func newLogs(settings config.Log, out io.Writer) (*logrus.Logger, *batchedLog) {
	level, _ := logrus.ParseLevel(settings.Level) // Checked with the settings.
	log, access := logrus.New(), &batchedLog{out: out}
	log.SetOutput(flushing{access})
	log.SetLevel(level)
	log.SetFormatter(&logrus.JSONFormatter{TimestampFormat: middleware.LogTimeLayout})
	return log, access
}

func warnerOf(log *logrus.Logger) repository.Warner {
	return func(message string) { log.Warn(message) }
}

type flushing struct{ *batchedLog }

func (f flushing) Write(line []byte) (int, error) {
	defer f.Flush()
	return f.batchedLog.Write(line)
}

// Write queues one line.
func (b *batchedLog) Write(line []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if len(b.pending) == 0 {
		time.AfterFunc(flushDelay, b.Flush)
	}
	if b.pending = append(b.pending, line...); len(b.pending) >= flushSize {
		b.write()
	}
	return len(line), nil
}

// Flush writes the lines that are waiting.
func (b *batchedLog) Flush() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.write()
}

func (b *batchedLog) write() {
	if len(b.pending) > 0 {
		_, _ = b.out.Write(b.pending) // There is nowhere to report a log that cannot be written.
		b.pending = b.pending[:0]
	}
}
