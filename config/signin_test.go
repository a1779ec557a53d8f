package config_test

import (
	"fmt"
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
		"mail: {smtp: {host: localhost, auth: digest}}":                             "mail.smtp.auth",
		"mail: {smtp: {host: localhost, auth: xoauth2}}":                            "mail.smtp.oauth2.token_url",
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
		"https://认证.example.com:8443": "xn--zc3a6b.example.com",
	} {
		cfg, err := loadSignIn(t, "server: {public_url: '"+address+"'}")
		require.NoError(t, err)
		assert.Equal(t, domain, cfg.PasskeyDomain(), address)
	}
}

func TestSettingsThatCannotWorkAtAVendorAreExplained(t *testing.T) {
	const entra = "providers: [{type: oidc, client_id: a, client_secret: b, issuer: 'https://login.microsoftonline.com/%s/v2.0'}]"
	const tencent = "sms: {sender: tencent, allowed_regions: [%s], tencent: {secret_id: a, secret_key: b, app_id: c, sign_name: d, template_id: e}}"
	for _, c := range []struct{ text, wrong, right, warning string }{
		{entra, "common", "9188040d-6c67-4c5b-b112-36a304b66dad", "directory (tenant) ID"},
		{tencent, "CN, HK", "CN", "international_template_id"},
	} {
		cfg, err := loadSignIn(t, fmt.Sprintf(c.text, c.wrong))
		require.NoError(t, err)
		assert.Contains(t, fmt.Sprint(cfg.Warnings), c.warning)
		cfg, err = loadSignIn(t, fmt.Sprintf(c.text, c.right))
		require.NoError(t, err)
		assert.Empty(t, cfg.Warnings)
	}
}
