//go:build interop

package deploy_test

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.yaml.in/yaml/v3"

	"authcenter/tests/harness"
)

// kustomized is what `kubectl apply -k` would send, as JSON by kind.
func kustomized(t *testing.T) map[string]string {
	kubectl := exec.Command(condaProgram(t, "kubernetes-client", "1.34.3", "kubectl"), "kustomize", filepath.Join(harness.Root(), "deploy/kubernetes"))
	kubectl.Env = []string{"HOME=" + t.TempDir()}
	byKind := map[string]string{}
	for document := range strings.SplitSeq(printed(t, kubectl), "\n---\n") {
		var object map[string]any
		require.NoError(t, yaml.Unmarshal([]byte(document), &object))
		encoded, err := json.Marshal(object)
		require.NoError(t, err)
		byKind[object["kind"].(string)] = string(encoded)
	}
	return byKind
}

// apiServer is as much of Kubernetes as a controller needs to read some objects, which never change.
func apiServer(t *testing.T, byResource map[string]string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		switch {
		case r.FormValue("sendInitialEvents") != "":
			// The client then lists.
			w.WriteHeader(http.StatusBadRequest)
		case r.FormValue("watch") != "":
			w.(http.Flusher).Flush()
			<-r.Context().Done()
		case r.URL.Path == "/version":
			_, _ = fmt.Fprint(w, `{"major": "1", "minor": "34", "gitVersion": "v1.34.3"}`)
		default:
			_, _ = fmt.Fprintf(w, `{"metadata": {"resourceVersion": "1"}, "items": [%s]}`, byResource[path.Base(r.URL.Path)])
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestTraefikServesTheIngressAndLogsNoToken(t *testing.T) {
	t.Parallel()
	objects := kustomized(t)
	assert.Equal(t, gjson.Get(objects["ConfigMap"], "metadata.name").Str, gjson.Get(objects["Deployment"], `spec.template.spec.volumes.#(name=="config").configMap.name`).Str)
	instance := harness.Embedded(t).Start()
	api := apiServer(t, map[string]string{
		// Another application's, to show that the access log is on.
		"ingresses": objects["Ingress"] + `, {"metadata": {"name": "other", "namespace": "authcenter", "annotations": {"traefik.ingress.kubernetes.io/router.tls": "true"}},
			"spec": {"rules": [{"host": "other.example.com", "http": {"paths": [{"path": "/", "pathType": "Prefix", "backend": {"service": {"name": "authcenter", "port": {"name": "http"}}}}]}}]}}`,
		"services":       objects["Service"],
		"ingressclasses": `{"metadata": {"name": "traefik"}, "spec": {"controller": "traefik.io/ingress-controller"}}`,
		"endpointslices": `{"metadata": {"name": "pods", "namespace": "authcenter", "labels": {"kubernetes.io/service-name": "authcenter"}}, "addressType": "IPv4",
			"endpoints": [{"addresses": ["127.0.0.1"], "conditions": {"ready": true, "serving": true}}],
			"ports": [{"name": "http", "port": ` + strings.TrimPrefix(instance.URL, "http://localhost:") + `}]}`,
	})
	program := condaProgram(t, "traefik", "3.7.1", "traefik")
	address, log := "127.0.0.1:"+freePort(t), &harness.Buffer{}
	controller := exec.Command(program, "--global.checkNewVersion=false", "--global.sendAnonymousUsage=false", "--accesslog=true",
		"--entryPoints.websecure.address="+address, "--providers.kubernetesingress.endpoint="+api)
	controller.Dir, controller.Env, controller.Stdout, controller.Stderr = t.TempDir(), []string{}, log, log
	require.NoError(t, controller.Start())
	t.Cleanup(func() {
		_ = controller.Process.Kill() // It may have failed to start.
		_ = controller.Wait()
		if t.Failed() {
			t.Log(log)
		}
	})

	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}} //nolint:gosec // Traefik's stand-in certificate
	serves := func(host, path string) bool {
		request, err := http.NewRequest(http.MethodGet, "https://"+address+path, nil)
		require.NoError(t, err)
		request.Host = host
		reply, err := client.Do(request)
		return err == nil && reply.Body.Close() == nil && reply.StatusCode == http.StatusOK
	}
	harness.Eventually(t, "both are routed", func() bool { return serves("auth.example.com", "/health") && serves("other.example.com", "/health") })
	require.True(t, serves("auth.example.com", "/health?token=secret"))
	require.True(t, serves("other.example.com", "/health?token=other"))
	harness.Eventually(t, "the later request is logged", func() bool { return strings.Contains(log.String(), "token=other") })
	assert.NotContains(t, log.String(), "token=secret")
}
