package main

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"time"

	"authcenter/models"
)

// knowledgeRun measures one request at a time, as the targets are latencies.
type knowledgeRun struct {
	*Run
	*corpus
	server *Server
	random *rand.Rand
}

// BenchKnowledge measures the tree, lists, search, the sync job and the console's pages for them, among 100,000 documents.
func (r *Run) BenchKnowledge() {
	pages := r.console(true)
	pages.documentPages()
	k := &knowledgeRun{Run: r, corpus: pages.corpus, server: pages.server, random: rand.New(rand.NewPCG(2, 0))}
	admin, reader, author := k.server.AdminToken(), pages.tokens[0], pages.tokens[1]
	role := func(name string) string {
		return k.server.Call(http.MethodGet, "/roles", admin, nil).Get(`items.#(name=="` + name + `").id`).String()
	}
	k.server.Call(http.MethodPost, "/users/"+string(k.authors[1].ID)+"/roles", admin, map[string]string{"role_id": role(models.RoleAuthor)})

	k.lists(reader, author, admin)
	k.searches(reader)
	k.renameTag(admin)

	k.server.Call(http.MethodPut, "/categories/"+string(k.categories[0].ID), admin, map[string]any{"role_ids": []string{role(models.RoleEditor)}})
	k.awaitSync(admin, func() {})
	const barred = ", for a reader barred from a subtree of 259 categories"
	k.measure("Category tree"+barred, reader, 20, fixed("/categories"))
	k.measure("Newest documents"+barred, reader, 20, fixed("/documents"))
	k.measure("Popular tags"+barred, reader, 20, fixed("/tags/popular"))
	k.measure("Search, common and rare words mixed"+barred, reader, 40, k.mixedQuery)
}

func fixed(path string) func() string { return func() string { return path } }

// measure reports n GETs, after two that warm up.
func (k *knowledgeRun) measure(figure, token string, n int, path func() string) {
	requests := make([][]byte, n+2)
	for i := range requests {
		requests[i] = Request(http.MethodGet, "/api/v1"+path(), "", "Authorization: Bearer "+token)
	}
	Load{Connections: 1, Requests: requests[:2]}.On(k.server)
	result := Load{Connections: 1, Requests: requests[2:], Expect: `"items":[`}.On(k.server)
	k.Report(figure, "p50 %s, p95 %s", result.Percentile(50), result.Percentile(95))
}

func (k *knowledgeRun) lists(reader, author, admin string) {
	k.measure("Category tree, 2,000 categories", reader, 20, fixed("/categories"))
	for _, who := range []struct{ name, token string }{{"a User", reader}, {"an Author", author}, {"an Admin", admin}} {
		k.measure("Documents of 100,000, pages 1 to 50 in any order, for "+who.name, who.token, 40, func() string {
			return fmt.Sprintf("/documents?page=%d&sort=%s", 1+k.random.IntN(50), []string{"-created_at", "-updated_at", "title", "-view_count"}[k.random.IntN(4)])
		})
	}
	k.measure("A category's documents, with its descendants, at any level", reader, 60, func() string {
		return "/categories/" + string(k.categories[zipf(k.random, corpusCategories)-1].ID) + "/documents?include_descendants=true"
	})
	k.measure("A tag's documents", reader, 60, func() string { return "/tags/" + string(k.tags[zipf(k.random, corpusTags-1)].ID) + "/documents" })
	k.measure("Documents of a tag that 50,000 have", reader, 20, fixed("/tags/"+string(k.tags[0].ID)+"/documents"))
	k.measure("Tags by usage, of 5,000", reader, 20, fixed("/tags?sort=-usage_count"))
	k.measure("Tags by prefix", reader, 20, func() string { return "/tags?q=" + url.QueryEscape(string([]rune(words(k.random, 1))[:1])) })
}

// mixedQuery has one to three words, of which one is not among the 100 commonest.
func (k *knowledgeRun) mixedQuery() string {
	rank := 0
	for rank <= 100 {
		rank = zipf(k.random, vocabulary)
	}
	return "/documents?q=" + url.QueryEscape(words(k.random, k.random.IntN(3))+" "+word(rank))
}

func (k *knowledgeRun) searches(reader string) {
	k.measure("Search, common and rare words mixed", reader, 200, k.mixedQuery)
	k.measure("Search, a word in every document with a rare one", reader, 40, func() string {
		return "/documents?q=" + url.QueryEscape(everywhere+" "+word(1000+k.random.IntN(10_000)))
	})
	k.measure("Search, a word in a tenth of the documents", reader, 20, fixed("/documents?q="+word(71)))
	k.measure("Search, a word in every document", reader, 10, fixed("/documents?q="+everywhere))
	questions := make([][]byte, 40)
	for i := range questions {
		questions[i] = Request(http.MethodPost, "/api/v1/ai/chat", fmt.Sprintf(`{"message": %q}`, words(k.random, 6)), JSONBody, "Authorization: Bearer "+reader)
	}
	result := Load{Connections: 1, Requests: questions, Expect: `"sources":[{`}.On(k.server)
	k.Report("Assistant without a model, questions of six words", "p50 %s, p95 %s", result.Percentile(50), result.Percentile(95))
}

func (k *knowledgeRun) renameTag(admin string) {
	path, before := "/tags/"+string(k.tags[0].ID), k.server.ResidentMB()
	peak, began := before, time.Now()
	k.server.Call(http.MethodPut, path, admin, map[string]string{"name": "Renamed"})
	replied := time.Since(began)
	k.awaitSync(admin, func() { peak = max(peak, k.server.ResidentMB()) })
	converged := time.Since(began)
	for _, order := range []string{"created_at", "-created_at"} {
		if name := k.server.Call(http.MethodGet, path+"/documents?sort="+order, admin, nil).Get("items.0.tags.1.name").String(); name != "Renamed" {
			panic("a document still has the tag as " + name)
		}
	}
	k.Report("Renaming a tag that 50,000 documents have", "reply in %s, copies in %s, memory from %.0f to at most %.0f MB",
		replied.Round(100*time.Microsecond), converged.Round(100*time.Millisecond), before, peak)
}

func (k *knowledgeRun) awaitSync(admin string, meanwhile func()) {
	for deadline := time.Now().Add(5 * time.Minute); k.server.Call(http.MethodGet, "/sync", admin, nil).Get("total").Int() > 0; time.Sleep(200 * time.Millisecond) {
		if meanwhile(); time.Now().After(deadline) {
			panic("the sync job did not finish")
		}
	}
}
