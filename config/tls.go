package config

import (
	"crypto/tls"
	"crypto/x509"
	"net/url"
	"time"
)

// certificate checks the files, and is nil unless they are set and sound.
func (t TLS) certificate(key string, found *problems) *x509.Certificate {
	if t.CertFile == "" || t.KeyFile == "" {
		found.require(t == TLS{}, key, "needs both cert_file and key_file")
		return nil
	}
	pair, err := tls.LoadX509KeyPair(t.CertFile, t.KeyFile)
	found.require(err == nil, key, "%v", err)
	return pair.Leaf
}

// validateTLS warns of what lets the server start and makes its clients refuse it.
func (c *Config) validateTLS(found *problems) {
	certificate := c.Server.TLS.certificate("server.tls", found)
	if certificate == nil {
		return
	}
	if time.Now().After(certificate.NotAfter) {
		c.Warnings = append(c.Warnings, "the certificate in server.tls.cert_file expired on "+certificate.NotAfter.Format(time.DateOnly))
	}
	// Behind a proxy, the public name is the proxy's business.
	if public, err := url.Parse(c.Server.URL()); err == nil && len(c.Server.TrustedProxies) == 0 {
		if err := certificate.VerifyHostname(public.Hostname()); err != nil {
			c.Warnings = append(c.Warnings, "server.tls.cert_file does not suit server.public_url: "+err.Error())
		}
	}
}
