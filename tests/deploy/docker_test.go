// Package deploy_test checks the deployment files without running them.
package deploy_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
)

func loadCompose(t *testing.T, environment types.Mapping) (*types.Project, error) {
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir: root, ConfigFiles: []types.ConfigFile{{Filename: filepath.Join(root, "docker-compose.yml")}}, Environment: environment,
	}, func(options *loader.Options) { options.SetProjectName("authcenter", true) })
}

func TestComposeNeedsItsSecretsAndGivesValidSettings(t *testing.T) {
	secrets := types.Mapping{"MONGO_ROOT_PASSWORD": "rootpassword", "MONGO_APP_PASSWORD": "apppassword", "JWT_SECRET": strings.Repeat("x", 32)}
	for name := range secrets {
		lacking := secrets.Clone()
		delete(lacking, name)
		_, err := loadCompose(t, lacking)
		require.ErrorContains(t, err, name)
	}
	project, err := loadCompose(t, secrets)
	require.NoError(t, err)
	server, database := project.Services["authcenter"], project.Services["mongodb"]
	assert.Empty(t, database.Ports)
	assert.NotEmpty(t, database.HealthCheck.Test)
	assert.FileExists(t, database.Volumes[1].Source)
	assert.Equal(t, types.ServiceConditionHealthy, server.DependsOn["mongodb"].Condition)

	dockerfile, err := os.ReadFile("../../Dockerfile")
	require.NoError(t, err)
	fromImage := strings.Fields(string(regexp.MustCompile(`(?m)^ENV (.*)`).FindSubmatch(dockerfile)[1]))
	cfg, err := config.Load(os.DevNull, append(fromImage, server.Environment.ToMapping().Values()...))
	require.NoError(t, err)
	assert.Contains(t, string(cfg.MongoDB.URI), "authcenter:apppassword@mongodb:27017/?authSource="+cfg.MongoDB.Database)
	assert.Equal(t, []any{"0.0.0.0", cfg.Server.Port, cfg.DataDir}, []any{cfg.Server.Host, int(server.Ports[0].Target), server.Volumes[0].Target})
}

func TestTheImageBuildsWithOurGoAndDoesNotRunAsRoot(t *testing.T) {
	dockerfile, err := os.ReadFile("../../Dockerfile")
	require.NoError(t, err)
	module, err := os.ReadFile("../../go.mod")
	require.NoError(t, err)
	assert.Contains(t, string(dockerfile), "FROM golang:"+string(regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindSubmatch(module)[1])+" ")
	assert.Contains(t, string(dockerfile), "distroless/static-debian13:nonroot")
	assert.Regexp(t, `(?m)^USER [1-9]`, string(dockerfile))
}
