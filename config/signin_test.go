package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
)

func loadSignIn(t *testing.T, text string) (*config.Config, error) {
	path := filepath.Join(t.TempDir(), "config.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return config.Load(path, nil)
}

func TestWrongSignInSettingsAreNamed(t *testing.T) {
	const app = "client_id: a, client_secret: b"
	for text, key := range map[string]string{
		"sms: {sender: pigeon}":                                                     "sms.sender",
		"sms: {sender: aliyun}":                                                     "sms.aliyun.access_key_secret",
		"sms: {sender: webhook, webhook: {url: x, secret: y}}":                      "sms.webhook.url",
		"sms: {allowed_regions: [China]}":                                           "sms.allowed_regions",
		"sms: {code_expire: 24h}":                                                   "sms.code_expire",
		"mail: {smtp: {host: localhost}}":                                           "mail.from",
		"mail: {smtp: {host: localhost, ca_file: missing}}":                         "mail.smtp.ca_file",
		"mail: {smtp: {host: localhost, security: none, username: a, password: b}}": "mail.smtp.security",
		"password: {required_classes: [emoji]}":                                     "password.required_classes",
		"password: {history: 25}":                                                   "password.history",
		"password: {pepper: short}":                                                 "password.pepper",
		"providers: [{type: myspace}]":                                              "providers[0].type",
		"providers: [{type: wechat}]":                                               "providers[0].client_secret",
		"providers: [{type: wecom, " + app + "}]":                                   "providers[0].agent_id",
		"providers: [{type: oidc, " + app + "}]":                                    "providers[0].issuer",
		"providers: [{type: github, organization: acme, " + app + "}]":              "providers[0].organization",
		"providers: [{type: github, name: Git/Hub, " + app + "}]":                   "providers[0].name",
		"providers: [{type: github, " + app + "}, {type: github, " + app + "}]":     "providers[1].name",
		"{server: {mode: production}, providers: [{type: oidc, issuer: 'http://example.com', " + app + "}]}": "providers[0].issuer",
	} {
		_, err := loadSignIn(t, text)
		assert.ErrorContains(t, err, "- "+key+":", text)
	}
}

func TestPasskeysNeedADomainThatBrowsersAccept(t *testing.T) {
	for address, domain := range map[string]string{
		"http://localhost:8080": "localhost", "https://example.com/auth": "example.com", "http://example.com": "", "https://192.0.2.1": "", "https://[::1]": "",
	} {
		cfg, err := loadSignIn(t, "server: {public_url: '"+address+"'}")
		require.NoError(t, err)
		assert.Equal(t, domain, cfg.PasskeyDomain(), address)
	}
}
