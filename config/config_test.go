package config

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func loadText(t *testing.T, content string, environ ...string) (*Config, error) {
	return Load(fileWith(t, content), environ)
}

func mustLoad(t *testing.T, content string, environ ...string) *Config {
	t.Helper()
	cfg, err := loadText(t, content, environ...)
	require.NoError(t, err)
	return cfg
}

func TestTheShippedFileHoldsTheDefaultsAndNamesEverySetting(t *testing.T) {
	shipped, err := os.ReadFile("../config.yaml")
	require.NoError(t, err)
	defaults, loaded := mustLoad(t, ""), mustLoad(t, string(shipped))
	fields := fieldsOf(reflect.ValueOf(loaded).Elem(), "")
	for key, field := range fieldsOf(reflect.ValueOf(defaults).Elem(), "") {
		if field.Kind() != reflect.Slice || field.Len()+fields[key].Len() > 0 {
			assert.Equal(t, field.Interface(), fields[key].Interface(), key)
		}
		assert.True(t, regexp.MustCompile(`\b`+key[strings.LastIndex(key, ".")+1:]+`:`).Match(shipped), "config.yaml does not mention %s", key)
	}
}

func TestWhereValuesComeFrom(t *testing.T) {
	cfg := mustLoad(t, `
server: {port: 1000, host: "${BIND}", trusted_proxies: [10.0.0.1, "${UNSET}", "fd00::/8"], public_url: "HTTPS://Example.com:443/auth/"}
mongodb: {uri: "mongodb://from-file", database: "${UNSET}"}
jwt.access_token_expire: 5m
jwt: {previous_secrets_file: `+fileWith(t, "\ufeffone\r\ntwo\r\n")+`}
rate_limit: {enabled: no}
admin: {password: 0123456789, email: " Root@Example.com"}
`, "AUTHCENTER_SERVER_PORT=2000", "BIND=a: b # c", "MONGODB_URI=mongodb://short", "AUTHCENTER_LOCALE=", "JWT_SECRET=short",
		"AUTHCENTER_JWT_SECRET_FILE="+fileWith(t, "${kept}\n"), "AUTHCENTER_SERVICE_HOST=10.0.0.9", "AUTHCENTER_PORT=tcp://10.0.0.9:80")
	assert.Equal(t, 2000, cfg.Server.Port)
	assert.Equal(t, "a: b # c", cfg.Server.Host, "a variable is never read as YAML")
	assert.Equal(t, []netip.Prefix{netip.MustParsePrefix("10.0.0.1/32"), netip.MustParsePrefix("fd00::/8")}, cfg.Server.TrustedProxies)
	assert.Equal(t, []string{"https://example.com/auth", "/auth", "https://example.com"}, []string{cfg.Server.URL(), cfg.Server.BasePath(), cfg.Server.Origin()})
	assert.Equal(t, []Secret{"mongodb://short", "${kept}", "0123456789"}, []Secret{cfg.MongoDB.URI, cfg.JWT.Secret, cfg.Admin.Password})
	assert.Equal(t, []Secret{"one", "two"}, cfg.JWT.PreviousSecrets)
	assert.Equal(t, []string{"auth_center", "en", "root@example.com"}, []string{cfg.MongoDB.Database, cfg.Locale, cfg.Admin.Email})
	assert.Equal(t, 5*time.Minute, cfg.JWT.AccessTokenExpire)
	assert.False(t, cfg.RateLimit.Enabled)
	assert.NotContains(t, fmt.Sprintf("%v %+v %#v", cfg, cfg, cfg), "0123456789")
}

func TestEveryProblemIsReportedAtOnce(t *testing.T) {
	_, err := loadText(t, `
port: 80
server: {prot: 80, mode: prod, public_url: example.com, trusted_proxies: [proxy], tls: {cert_file: a.pem}}
mongodb: {uri: "postgres://u:hunter2@db", timeout: 30, max_pool_size: -1}
jwt: {algorithm: HS256, secret: [hunter2], private_key_path: missing.pem}
security: 5
cors: {allowed_origins: ["*"]}
admin: {password: hunter2, password_file: also}
`, "AUTHCENTER_SERVER_PROT=1", "AUTHCENTER_RATE_LIMIT_ENABLED=maybe")
	require.Error(t, err)
	for _, problem := range []string{
		"port: unknown setting; did you mean", "server.prot: unknown setting; did you mean server.", "server.mode: must be one of development, production",
		"server.public_url: must be", "server.trusted_proxies[0]: must be an IP address", "server.tls: needs both", "mongodb.uri: must begin with",
		"mongodb.timeout: must be a duration with a unit", "mongodb.max_pool_size: must be a whole number", "jwt.algorithm: must be one of",
		"jwt.secret: must be a single value", "jwt.private_key_path: open missing.pem", "security: is a section", "cors.allowed_origins: must hold exact origins",
		"admin.password: is set both", "AUTHCENTER_SERVER_PROT: unknown variable", "rate_limit.enabled: must be true or false",
	} {
		assert.Contains(t, err.Error(), "  - "+problem)
	}
	assert.NotContains(t, err.Error(), "hunter2")

	for content, problem := range map[string]string{
		"jwt: {acess_token_expire: 1m}":                "did you mean jwt.access_token_expire?",
		"bcrypt_cost: 12":                              "did you mean security.bcrypt_cost?",
		"server:\n  port：1":                            "ASCII colon",
		"server: {max_connections: 0}":                 "must be 1 or more",
		"\n" + `data_dir: "D:\authcenter\base"`:        "line 2 has a Windows path in double quotes",
		`backup: {dir: ".\backups"}`:                   "Windows path",
		"mongodb: {uri: 'mongodb://u:p@hunter2/x@db'}": "write them as %40 and %2F",
		"mongodb: {uri: 'mongodb://u:p@hunter2@db'}":   "write them as %40 and %2F",
		"backup: {recipients: [hunter2]}":              "age public keys",
		"locale: en\nlocale: zh-CN":                    "already defined",
		"locale: en\n---\ndata_dir: x":                 "second document",
		"locale：zh-CN":                                 "ASCII colon",
		"locale:\u00a0en\ndata_dir: x":                 "line 1 has a non-breaking",
		"```yaml\nlocale: en\n```":                     "Markdown fence",
		"server:\n\tport: 1":                           "line 2 is indented with a tab",
		"admin:\n  password: [hunter2\nx: 1":           "line ",
	} {
		_, err := loadText(t, content)
		require.ErrorContains(t, err, problem)
		assert.NotContains(t, err.Error(), "hunter2")
	}
	_, err = Load("missing.yaml", nil)
	require.ErrorIs(t, err, os.ErrNotExist)
}

func TestProductionSaysWhatToSet(t *testing.T) {
	_, err := loadText(t, "server: {mode: production}\nsecurity: {bcrypt_cost: 10}\njwt: {secret: short}")
	for _, advice := range []string{"AUTHCENTER_SERVER_PUBLIC_URL", "set JWT_SECRET", "security.bcrypt_cost: production needs 12", "embedded.enabled: true"} {
		require.ErrorContains(t, err, advice)
	}
	cfg := mustLoad(t, "server: {mode: production, public_url: 'https://a.example'}\nembedded: {enabled: true}", "JWT_SECRET="+strings.Repeat("x", 32))
	assert.Equal(t, RegistrationVerified, cfg.Registration.Mode)
	assert.Contains(t, strings.Join(cfg.Warnings, "\n"), "server.trusted_proxies")
}

func TestWarningsOfWhatStartsButIsNotMeant(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	certified := func(until time.Time) string {
		template := &x509.Certificate{SerialNumber: big.NewInt(1), DNSNames: []string{"a.example"}, NotAfter: until}
		certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
		require.NoError(t, err)
		both := fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))+
			string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
		return "server:\n  tls: {cert_file: " + both + ", key_file: " + both + "}\n  "
	}
	valid, expired := certified(time.Now().Add(time.Hour)), certified(time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC))
	for content, warning := range map[string]string{
		valid + "public_url: https://a.example:8443":              "^$",
		valid + "public_url: https://b.example":                   "valid for a.example, not b.example",
		valid + "trusted_proxies: [10.0.0.1]":                     "^$",
		expired + "public_url: https://a.example":                 "expired on 2020-01-02",
		"mongodb: {uri: 'mongodb://u:p%40@db/admin?appName=a@b'}": "^$",
		"mongodb: {uri: 'mongodb://db/auth', database: auth}":     "^$",
		"mongodb: {uri: 'mongodb://db/auth'}":                     "the data is in auth_center",
		`data_dir: "D:\\authcenter" # or data_dir: "D:\base"`:     "^$",
	} {
		assert.Regexp(t, warning, strings.Join(mustLoad(t, content).Warnings, "\n"), content)
	}
}

func TestAFileSavedOnWindows(t *testing.T) {
	const clean = "# 配置\nadmin:\n  username: 管理员\nserver:\n  port: 9000\n"
	want := mustLoad(t, clean)
	assert.Equal(t, "管理员", want.Admin.Username)
	saved := func(as encoding.Encoding) string {
		text, err := as.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		require.NoError(t, err)
		return text
	}
	for _, as := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		assert.Equal(t, want, mustLoad(t, saved(as)), "%v", as)
	}
	_, err := loadText(t, saved(simplifiedchinese.GBK))
	require.ErrorContains(t, err, "line 1 is not UTF-8")
}

func TestAKeyFileMustSuitTheAlgorithm(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	file := "JWT_PRIVATE_KEY_PATH=" + fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
	_, err = loadText(t, "", file)
	require.ErrorContains(t, err, "set jwt.algorithm to RS256")
	mustLoad(t, "jwt: {algorithm: RS256}", file)
	_, err = loadText(t, "", "JWT_PRIVATE_KEY_PATH="+fileWith(t, "no key"))
	require.ErrorContains(t, err, "PEM private key")
}
