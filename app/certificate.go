package app

import (
	"crypto/tls"
	"os"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
)

// certificateCheck is the least time between two looks at a certificate's files.
const certificateCheck = time.Second

// tlsConfig serves the certificate in some files, and follows them, so that a renewal needs no restart. Without files it is nil.
func tlsConfig(files config.TLS, log logrus.FieldLogger) (*tls.Config, error) {
	if files.CertFile == "" {
		return nil, nil
	}
	followed := &certificate{files: files, log: log.WithField("file", files.CertFile)}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: followed.get}, followed.load()
}

type certificate struct {
	files config.TLS
	log   logrus.FieldLogger

	mutex   sync.Mutex
	current *tls.Certificate
	checked time.Time
	// tried are the files' times at the last load, good or not.
	tried [2]int64
}

// get keeps the present pair while the files do not make one, as when only the first has been replaced.
func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if time.Since(c.checked) < certificateCheck {
		return c.current, nil
	}
	if c.checked = time.Now(); c.modified() == c.tried {
		return c.current, nil
	}
	if err := c.load(); err != nil {
		c.log.WithError(err).Warn("a TLS file has changed and cannot be loaded; the earlier certificate stays in use")
	} else {
		c.log.Info("a new TLS certificate is in use")
	}
	return c.current, nil
}

func (c *certificate) load() error {
	c.tried = c.modified()
	pair, err := tls.LoadX509KeyPair(c.files.CertFile, c.files.KeyFile)
	if err == nil {
		c.current = &pair
	}
	return err
}

func (c *certificate) modified() (times [2]int64) {
	for i, path := range []string{c.files.CertFile, c.files.KeyFile} {
		if file, err := os.Stat(path); err == nil {
			times[i] = file.ModTime().UnixNano()
		}
	}
	return times
}
