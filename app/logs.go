package app

import (
	"io"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/middleware"
)

const (
	flushDelay = 100 * time.Millisecond
	flushSize  = 64 << 10
)

// batchedLog is the access log. It writes whole lines in batches, because a
// system call a request would cost more than verifying a token does.
type batchedLog struct {
	*logrus.Logger
	mutex   sync.Mutex
	out     io.Writer
	pending []byte
}

// newLogs returns the main log, which is written at once, and the access log. They share out.
func newLogs(settings config.Log, out io.Writer) (*logrus.Logger, *batchedLog) {
	level, _ := logrus.ParseLevel(settings.Level) // Checked with the settings.
	jsonTo := func(writer io.Writer) *logrus.Logger {
		log := logrus.New()
		log.SetOutput(writer)
		log.SetLevel(level)
		log.SetFormatter(&logrus.JSONFormatter{TimestampFormat: middleware.LogTimeLayout})
		return log
	}
	access := &batchedLog{out: out}
	access.Logger = jsonTo(writerFunc(access.queue))
	return jsonTo(writerFunc(func(line []byte) {
		access.queue(line)
		access.Flush()
	})), access
}

type writerFunc func([]byte)

func (f writerFunc) Write(line []byte) (int, error) {
	f(line)
	return len(line), nil
}

func (b *batchedLog) queue(line []byte) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if len(b.pending) == 0 {
		time.AfterFunc(flushDelay, b.Flush)
	}
	if b.pending = append(b.pending, line...); len(b.pending) >= flushSize {
		b.write()
	}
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
