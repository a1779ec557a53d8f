package knowledge_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestSearch(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		const manual, mixed, cpp = "统一认证中心使用手册", "Go语言并发", "C++ notes"
		tag := s.tag("Ranked")
		// Oldest first, so that the order by rank is not the order of a tie.
		s.published("Kestrel, in a long title with many other words", JSON{"tag_ids": []string{tag}})
		s.published("In the summary", JSON{"summary": "kestrel kestrel"})
		s.published("Often in the content", JSON{"content": strings.Repeat("kestrel ", 50), "tag_ids": []string{tag}})
		s.published("Once in the content", JSON{"content": "A kestrel and a heron."})
		s.published(manual, JSON{"content": "数据库的设计"})
		s.published(mixed, JSON{"content": "用goroutine处理Café订单"})
		s.published(cpp, JSON{"content": `f(x) is 100% "done" with -x; released documents`})
		s.published("C notes", JSON{"content_type": "html", "content": `<p class="kestrel">un<b>broken</b></p><script>heron()</script>`})
		s.published("がっこう", JSON{"content": "Привет 🙂"})

		ranked := []string{"Kestrel, in a long title with many other words", "In the summary", "Often in the content", "Once in the content"}
		for q, want := range map[string][]string{
			"kestrel": ranked, "ＫＥＳＴＲＥＬＳ": ranked, "heron kestrel": ranked[3:], "kestrel absent": {},
			"认证": {manual}, "册": {manual}, "认证手册": {manual}, "数据库设计": {manual}, "证认": {}, "手册 订单": {},
			"go 并发": {mixed}, "Go语言": {mixed}, "goroutine": {mixed}, "cafe": {mixed}, "CAFE\u0301": {mixed},
			"C++": {cpp}, "c notes": {"C notes", cpp}, "(": {cpp}, "%": {cpp}, "-x": {cpp}, `"`: {cpp}, "release document": {cpp},
			`"kestrel`: ranked, "kestrel OR cafe": {}, "kestrel*": ranked, ".*": {}, "\x00": {}, "$where": {},
			"unbroken": {"C notes"}, "がっこう": {"がっこう"}, "かっこう": {}, "ПРИВЕТ": {"がっこう"}, "🙂": {"がっこう"},
			strings.Repeat("认证中心", 50): {manual},
		} {
			assert.Equal(t, want, found(s.reader, q), "%q", q)
		}
		page := s.reader.Get("/documents?q=kestrel&page=2&page_size=3").Is(200)
		assert.Equal(t, ranked[3:], page.Strs("items.#.title"))
		assert.Equal(t, 4, s.reader.Get("/documents?q=kestrel&page=9").Is(200).Int("total"))
		assert.Equal(t, []string{ranked[1], ranked[0], ranked[2], ranked[3]}, titles(s.reader, "/documents?q=kestrel&sort=title"))
		assert.Equal(t, []string{ranked[0], ranked[2]}, titles(s.author, "/tags/"+tag+"/documents?q=kestrel"))

		s.admin.Delete("/roles/" + s.admin.RoleID("User") + "/permissions/" + s.admin.PermissionID("SEARCH")).Is(204)
		s.reader.Get("/documents?q=kestrel").Fails(403, "PERMISSION_DENIED")
		s.reader.Get("/tags/"+tag+"/documents?q=kestrel").Fails(403, "PERMISSION_DENIED")
		s.reader.Get("/documents").Is(200)
	})
}

func TestWithoutTextSearchOnlyHeadingsAreIndexed(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := newSite(store.Start(harness.Settings{"performance.enable_text_search": "false"}))
		s.published("Kestrel", JSON{"summary": "认证", "content": "heron"})
		assert.Len(t, found(s.reader, "kestrel 认证"), 1)
		assert.Empty(t, found(s.reader, "heron"))
		s.Stop()

		s = &site{Server: store.Start()}
		s.admin = s.Admin()
		assert.Equal(t, []string{"knowledge_documents search"}, s.drift())
		s.admin.Post("/sync", nil).Is(202)
		s.settle()
		assert.Len(t, found(s.admin, "heron"), 1)
	})
}
