package config

// SSOSettings are the sections of single sign-on.
type SSOSettings struct{}

func ssoDefaults() SSOSettings { return SSOSettings{} }

func (c *Config) validateSSO(*problems) {}
