package config

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFileThatWouldBeMisreadIsRefused(t *testing.T) {
	for name, c := range map[string]struct{ content, problem string }{
		"a section again in another case":    {"server: {mode: production}\nServer: {port: 9001}", `line 2: mapping key "server" already defined at line 1`},
		"a setting again in another case":    {"server:\n  mode: production\n  MODE: development", `"mode" already defined`},
		"a key of a list item again":         {"providers: [{name: a, Name: b}]", `"name" already defined`},
		"a setting nested and with dots":     {"server: {mode: production}\nserver.mode: development", "server.mode is set twice"},
		"a setting with dots in two places":  {"server: {tls.key_file: a}\nServer.TLS: {key_file: b}", "server.tls.key_file is set twice"},
		"a key with dots below a setting":    {"server.mode.is: production", "server.mode: must be a single value"},
		"a key with dots below a list":       {"providers.wechat.client_id: a", "providers: must be a list"},
		"a tag on a value":                   {"admin:\n  password: !secret hunter2", "line 2 has a YAML tag"},
		"a value that is all tag":            {"admin:\n  password: !hunter2", "line 2 has a YAML tag"},
		"a tag that is one mark":             {"admin: {username: 管理员, password: ! hunter2}", "line 1 has a YAML tag"},
		"a tag on a section":                 {"admin: !include {password: hunter2}", "has a YAML tag"},
		"a tag on a list":                    {"server: {trusted_proxies: !reset [10.0.0.1]}", "has a YAML tag"},
		"base64":                             {"admin: {password: !!binary hunter2=}", "has a YAML tag"},
		"a value that is taken for an alias": {"admin: {password: *hunter2}", "begins with *"},
		"a variable with a default":          {"admin:\n  password: ${PASSWORD:-hunter2}", "line 2 has a variable in a form"},
		"a variable that is demanded":        {"admin:\n  password: ${PASSWORD:?set it}", "has a variable in a form"},
		"a variable with spaces":             {"admin:\n  password: ${ PASSWORD }", "has a variable in a form"},
		"a document after an empty one":      {"locale: en\n---\n---\nserver: {mode: production}", "line 3 starts a second document"},
		"a key that is null":                 {"~: {mode: production}", "line 1 has a key that is not a name"},
		"a template that was not filled in":  {"admin:\n  password: {{ hunter2 }}", "line 2 has a key that is not a name"},
		"a list of secret files":             {"jwt: {previous_secrets_file: [a, b]}", "jwt.previous_secrets: its _file must be one path"},
		"a number that is none":              {"tracing: {sample_ratio: NaN}", "tracing.sample_ratio: must be a number"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := loadText(t, c.content)
			require.ErrorContains(t, err, c.problem)
			assert.NotContains(t, err.Error(), "hunter2")
		})
	}
}

func TestEachWayOfWritingASettingLoadsAlike(t *testing.T) {
	want := mustLoad(t, "server: {port: 9001, host: localhost}")
	for name, content := range map[string]string{
		"another case":                 "Server: {PORT: 9001, host: localhost}",
		"dots beside the section":      "server: {host: localhost}\nserver.port: 9001",
		"dots beside an empty section": "server:\nserver.port: 9001\nserver.host: localhost",
		"dots beside an empty value":   "server: {host: localhost, port: ''}\nserver.port: 9001",
		"the same value both ways":     "server: {host: localhost, port: 9001}\nserver.port: 9001",
		"plain tags":                   "server: !!map {!!str port: !!int 9001, host: !!str localhost}",
		"a merge that is overridden":   "server: {<<: {Port: 1, host: localhost}, port: 9001}",
		"an anchor and its alias":      "server: {<<: {port: &port 9001}, port: *port, host: localhost}",
		"marks around the document":    "---\nserver: {port: 9001, host: localhost}\n---\n",
		"comments":                     "server: #main\n  port: 9001 #ours\n  host: localhost\n  mode: # the default",
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want, mustLoad(t, content)) })
	}
	for _, password := range []string{"!secret x", "&x", "*x", "#x", "$x", "a${", "${}"} {
		t.Run("the quoted password "+password, func(t *testing.T) {
			cfg := mustLoad(t, "admin:\n  password: '"+password+"'")
			assert.Equal(t, Secret(password), cfg.Admin.Password)
			assert.Empty(t, cfg.Warnings)
		})
	}
}

func TestAValueThatMayHaveBeenLostIsAWarning(t *testing.T) {
	for name, c := range map[string]struct{ content, warning string }{
		"an anchor":                 {"admin:\n  password: &hunter2", "line 2 of the settings file has a YAML anchor"},
		"a comment":                 {"admin:\n  password: #hunter2", "line 2 of the settings file sets nothing"},
		"a variable without braces": {"admin:\n  password: $PASSWORD", "write ${NAME}"},
		"an unset item of a list":   {"mfa:\n  required_roles: ['${ROLE}']", "because ROLE is not set"},
	} {
		t.Run(name, func(t *testing.T) {
			warnings := strings.Join(mustLoad(t, c.content, "PASSWORD=hunter2").Warnings, "\n")
			assert.Contains(t, warnings, c.warning)
			assert.NotContains(t, warnings, "hunter2")
		})
	}
}
