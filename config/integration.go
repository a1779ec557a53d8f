package config

import "cmp"

// IntegrationSettings are the sections for programs that call the server.
type IntegrationSettings struct {
	GRPC GRPC `mapstructure:"grpc"`
}

// GRPC is the gRPC API, which is off while Port is 0. Host and TLS default to the server's.
type GRPC struct {
	Host string `mapstructure:"host"`
	Port int    `mapstructure:"port"`
	TLS  TLS    `mapstructure:"tls"`
}

func integrationDefaults() IntegrationSettings { return IntegrationSettings{} }

func (c *Config) validateIntegration(found *problems) {
	grpc := &c.GRPC
	found.require(grpc.Port >= 0 && grpc.Port <= 65535, "grpc.port", "must be from 1 to 65535, or 0 to turn gRPC off")
	if grpc.Port == 0 {
		return
	}
	found.require(grpc.Port != c.Server.Port, "grpc.port", "must differ from server.port")
	grpc.TLS.certificate("grpc.tls", found)
	grpc.Host, grpc.TLS = cmp.Or(grpc.Host, c.Server.Host), cmp.Or(grpc.TLS, c.Server.TLS)
	found.require(!c.Server.Production() || grpc.TLS.CertFile != "" || len(c.Server.TrustedProxies) > 0, "grpc.tls",
		"production needs TLS: set grpc.tls or server.tls, or list the TLS proxy in server.trusted_proxies")
}
