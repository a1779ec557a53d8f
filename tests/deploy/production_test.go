package deploy_test

import (
	"encoding/json"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.yaml.in/yaml/v3"

	"authcenter/config"
)

// flushTime is how long a stopping server may take to write its audit events.
const flushTime = 10 * time.Second

func deployed(t *testing.T, path string) string {
	content, err := os.ReadFile(filepath.Join("../../deploy", path))
	require.NoError(t, err)
	return string(content)
}

// settingsWith loads a file and an environment, with a made-up secret for each file below secretsAt.
func settingsWith(t *testing.T, file string, environ []string, secretsAt string) (cfg *config.Config, secrets []string) {
	folder := t.TempDir()
	relocate := func(text string) string {
		return regexp.MustCompile(secretsAt+`/\w+`).ReplaceAllStringFunc(text, func(path string) string {
			secrets = append(secrets, filepath.Base(path))
			path = filepath.Join(folder, filepath.Base(path))
			require.NoError(t, os.WriteFile(path, []byte("mongodb://made-up-and-long-enough.invalid\n"), 0o600))
			return path
		})
	}
	path := filepath.Join(folder, "config.yaml")
	require.NoError(t, os.WriteFile(path, []byte(relocate(file)), 0o600))
	cfg, err := config.Load(path, strings.Split(relocate(strings.Join(environ, "\n")), "\n"))
	require.NoError(t, err)
	assert.True(t, cfg.Server.Production())
	return cfg, secrets
}

func imageEnviron(t *testing.T) []string {
	return strings.Fields(regexp.MustCompile(`(?m)^ENV (.*)`).FindStringSubmatch(deployed(t, "../Dockerfile"))[1])
}

func TestTheReplicatedComposeFileFitsTogether(t *testing.T) {
	folder, err := filepath.Abs("../../deploy/compose")
	require.NoError(t, err)
	load := func(environment types.Mapping) (*types.Project, error) {
		return loader.LoadWithContext(t.Context(), types.ConfigDetails{
			WorkingDir: folder, ConfigFiles: []types.ConfigFile{{Filename: filepath.Join(folder, "compose.yaml")}}, Environment: environment,
		})
	}
	_, err = load(types.Mapping{})
	require.ErrorContains(t, err, "PUBLIC_URL")
	project, err := load(types.Mapping{"PUBLIC_URL": "https://auth.example.com"})
	require.NoError(t, err)

	proxy := project.Services["nginx"].Networks["front"].Ipv4Address
	for _, name := range []string{"authcenter-1", "authcenter-2"} {
		server := project.Services[name]
		cfg, secrets := settingsWith(t, "", append(imageEnviron(t), server.Environment.ToMapping().Values()...), "/run/secrets")
		var mounted []string
		for _, secret := range server.Secrets {
			mounted = append(mounted, secret.Source)
		}
		assert.ElementsMatch(t, secrets, mounted)
		assert.Equal(t, []netip.Prefix{netip.MustParsePrefix(proxy + "/32")}, cfg.Server.TrustedProxies)
		assert.Contains(t, deployed(t, "compose/nginx.conf"), "server "+server.Networks["front"].Ipv4Address+":"+strconv.Itoa(cfg.Server.Port)+" ")
		assert.Equal(t, server.Volumes[0].Target, filepath.Dir(cfg.Backup.Dir))
		assert.Greater(t, time.Duration(*server.StopGracePeriod), cfg.Server.ShutdownTimeout+flushTime)
		assert.FileExists(t, filepath.Join(server.Build.Context, "Dockerfile"))
	}
	setup := project.Services["mongo-setup"].Environment.ToMapping()
	members := strings.Split(strings.ReplaceAll(setup["MEMBERS"], ":27017", ""), ",")
	require.Len(t, members, 3)
	assert.Contains(t, deployed(t, "compose/make-secrets.sh"), "@"+strings.Join(members, ",")+"/?replicaSet="+setup["REPLICA_SET"]+"&")
	for _, name := range members {
		assert.Contains(t, project.Services[name].Entrypoint[2], "--replSet "+setup["REPLICA_SET"]+" --keyFile")
		assert.Equal(t, name, project.Services[name].Volumes[0].Source)
	}
	for name, service := range project.Services {
		assert.Equal(t, name == "nginx", len(service.Ports) > 0, name)
		for _, volume := range service.Volumes {
			if volume.Type == types.VolumeTypeBind {
				assert.FileExists(t, volume.Source)
			}
		}
	}
	for name := range project.Secrets {
		assert.Contains(t, deployed(t, "compose/make-secrets.sh"), name)
	}
	assert.Contains(t, deployed(t, "../.dockerignore"), "deploy", "the secrets must stay out of the build")
}

func manifest(t *testing.T, name string) gjson.Result {
	var content any
	require.NoError(t, yaml.Unmarshal([]byte(deployed(t, "kubernetes/"+name)), &content))
	encoded, err := json.Marshal(content)
	require.NoError(t, err)
	return gjson.ParseBytes(encoded)
}

func TestTheKubernetesManifestsFitTogether(t *testing.T) {
	byKind := map[string]gjson.Result{}
	kustomization := manifest(t, "kustomization.yaml")
	for _, name := range kustomization.Get("resources").Array() {
		resource := manifest(t, name.Str)
		byKind[resource.Get("kind").Str] = resource
	}
	pod := byKind["Deployment"].Get("spec.template.spec")
	container, labels := pod.Get("containers.0"), byKind["Deployment"].Get("spec.template.metadata.labels").Raw
	for kind, path := range map[string]string{"Deployment": "spec.selector.matchLabels", "Service": "spec.selector", "PodDisruptionBudget": "spec.selector.matchLabels"} {
		assert.JSONEq(t, labels, byKind[kind].Get(path).Raw, kind)
	}
	mount := func(volume string) string {
		return container.Get(`volumeMounts.#(name=="` + volume + `").mountPath`).Str
	}
	cfg, secrets := settingsWith(t, deployed(t, "kubernetes/config.yaml"), imageEnviron(t), mount("secrets"))
	for _, name := range secrets {
		assert.Contains(t, deployed(t, "../docs/guides/deployment.md"), "--from-file="+name)
	}
	assert.Equal(t, mount("config"), container.Get("workingDir").Str)
	assert.Equal(t, kustomization.Get("configMapGenerator.0.name").Str, pod.Get(`volumes.#(name=="config").configMap.name`).Str)
	assert.Equal(t, kustomization.Get("images.0.name").Str, container.Get("image").Str)
	assert.EqualValues(t, cfg.Server.Port, container.Get(`ports.#(name=="`+byKind["Service"].Get("spec.ports.0.targetPort").Str+`").containerPort`).Int())
	rule := byKind["Ingress"].Get("spec.rules.0")
	assert.Equal(t, cfg.Server.PublicURL, "https://"+rule.Get("host").Str)
	assert.Equal(t, byKind["Service"].Get("[metadata.name,spec.ports.0.name]").Raw, rule.Get("http.paths.0.backend.service.[name,port.name]").Raw)
	assert.Equal(t, `["/health","/health","/ready"]`, container.Get("[startupProbe,livenessProbe,readinessProbe].#.httpGet.path").Raw)
	assert.Len(t, container.Get("resources.[requests.cpu,requests.memory,limits.cpu,limits.memory]").Array(), 4)
	stopTime := pod.Get("terminationGracePeriodSeconds").Int() - container.Get("lifecycle.preStop.sleep.seconds").Int()
	assert.Greater(t, time.Duration(stopTime)*time.Second, cfg.Server.ShutdownTimeout+flushTime)
}

func TestKubernetesNeverRunsTwoVersionsAtOnce(t *testing.T) {
	assert.JSONEq(t, `{"type": "Recreate"}`, manifest(t, "deployment.yaml").Get("spec.strategy").Raw)
}

func TestTheUnitCanWriteWhereItsSettingsDo(t *testing.T) {
	unit := deployed(t, "systemd/authcenter.service")
	cfg, _ := settingsWith(t, deployed(t, "systemd/config.yaml"), nil, "/etc/authcenter")
	value := func(key string) string {
		return regexp.MustCompile(`(?m)^` + key + `=(.*)`).FindStringSubmatch(unit)[1]
	}
	assert.Equal(t, "/var/lib/"+value("StateDirectory"), cfg.DataDir)
	assert.Equal(t, cfg.DataDir, filepath.Dir(cfg.Backup.Dir))
	stopTime, err := time.ParseDuration(value("TimeoutStopSec") + "s")
	require.NoError(t, err)
	assert.Greater(t, stopTime, cfg.Server.ShutdownTimeout+flushTime)
}
