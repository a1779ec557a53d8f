package config

// IntegrationSettings are the sections for programs that call the server.
type IntegrationSettings struct{}

func integrationDefaults() IntegrationSettings { return IntegrationSettings{} }

func (c *Config) validateIntegration(*problems) {}
