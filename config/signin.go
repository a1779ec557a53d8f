package config

import (
	"strings"

	"authcenter/models"
)

// SignInSettings are the sections of the ways to sign in.
type SignInSettings struct {
	SMS SMS `mapstructure:"sms"`
}

// SMS covers phone numbers.
type SMS struct {
	DefaultRegion string `mapstructure:"default_region"`
}

func signInDefaults() SignInSettings { return SignInSettings{SMS: SMS{DefaultRegion: "CN"}} }

func (c *Config) validateSignIn(found *problems) {
	c.SMS.DefaultRegion = strings.ToUpper(c.SMS.DefaultRegion)
	found.require(models.KnownRegion(c.SMS.DefaultRegion), "sms.default_region", "must be a two-letter country code such as CN")
}
