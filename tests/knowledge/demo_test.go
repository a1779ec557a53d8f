package knowledge_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestDemo(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		for _, language := range []struct{ locale, category, tag, question, source string }{
			{"zh-CN", "技术文档", "Go语言", "上线出了问题怎么回滚？", "Go 服务上线流程"},
			{"en", "Engineering", "Go", "How do I roll back a release?", "Releasing a Go service"},
		} {
			settings := harness.Settings{"locale": language.locale, "knowledge.require_approval": "true"}
			process := store.Serve(settings, "--demo")
			password := regexp.MustCompile(`password for all: (\S+)`).FindStringSubmatch(process.Stdout.String())
			require.NotNil(t, password, process.Stdout.String())
			reader := process.Login("reader", password[1])
			assert.Len(t, titles(reader, "/documents"), 5)
			assert.Len(t, titles(process.Login("author", password[1]), "/documents"), 7)
			assert.Equal(t, language.category, reader.Get("/categories").Str("items.0.name"))
			assert.Contains(t, reader.Get("/tags/popular").Strs("items.#.name"), language.tag)
			assert.Equal(t, language.source, reader.Post("/ai/chat", JSON{"message": language.question}).Is(200).Str("sources.0.title"))
			assert.NotContains(t, process.Log.String(), password[1])
			require.NoError(t, process.Signal(os.Interrupt))

			again := store.Serve(settings, "--demo")
			assert.Contains(t, again.Stdout.String(), "added nothing")
			assert.Len(t, titles(again.Admin(), "/documents"), 7)
			store = harness.Embedded(t)
		}
	})
}

func TestDemoIsRefusedInProduction(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	output, err := store.Run(harness.Settings{
		"server.mode": "production", "server.public_url": "https://localhost", "embedded.enabled": "true", "security.bcrypt_cost": "12",
	}, "serve", "--demo")
	require.Error(t, err)
	assert.Contains(t, output, "--demo is refused")
	written, err := os.ReadDir(store.Base["data_dir"])
	require.NoError(t, err)
	assert.Empty(t, written)
}
