package knowledge_test

import (
	"bufio"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/models"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// events gives the names of a stream's events, and their data.
func events(reply *harness.Reply) (names []string, data []gjson.Result) {
	for event := range strings.SplitSeq(strings.TrimSpace(reply.Is(200).Body), "\n\n") {
		name, payload, _ := strings.Cut(strings.TrimPrefix(event, "event: "), "\ndata: ")
		names, data = append(names, name), append(data, gjson.Parse(payload))
	}
	return names, data
}

func TestAssistantWithoutAModel(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		filler := strings.Repeat("Nothing of note is said in this paragraph about a release.\n\n", 100)
		guide := s.published("Operations", JSON{"content": filler + "To roll back a release, deploy the previous tag.\n\n" + filler})
		s.published("Lunch", JSON{"content": "How do I order? The menu is released on Mondays."})
		s.published("备份", JSON{"content": "数据库每晚备份一次。恢复前先停止服务。"})
		s.published("Holidays", nil)

		answer := s.reader.Post("/ai/chat", JSON{"message": "How do I roll back a release?", "context": JSON{"page": "home"}}).Is(200)
		assert.Equal(t, "search", answer.Str("mode"))
		assert.Equal(t, []string{"Operations", "Lunch"}, answer.Strs("sources.#.title"))
		assert.Equal(t, guide, "/documents/"+answer.Str("sources.0.id"))
		assert.Contains(t, answer.Str("response"), "deploy the previous tag")
		assert.Less(t, len(answer.Str("response")), 2500)
		session := answer.Str("session_id")
		path := "/ai/sessions/" + session

		names, data := events(s.reader.Post("/ai/chat", JSON{"message": "请问如何恢复数据库？", "session_id": session, "stream": true}))
		assert.Equal(t, []string{"delta", "done"}, names)
		assert.Contains(t, data[0].Get("text").Str, "恢复前先停止服务")
		assert.Equal(t, `["备份"]`, data[1].Get("sources.#.title").Raw)
		unknown := s.reader.Post("/ai/chat", JSON{"message": strings.Repeat("问", 60)}).Is(200)
		assert.Equal(t, "[]", unknown.At("sources").Raw)

		transcript := s.reader.Get(path).Is(200)
		assert.Equal(t, []string{"How do I roll back a release?", `{"page":"home"}`}, transcript.Strs("[title,context]"))
		assert.Equal(t, []string{"user", "assistant", "user", "assistant"}, transcript.Strs("messages.#.role"))
		assert.Equal(t, []string{strings.Repeat("问", 49) + "…", "How do I roll back a release?"}, titles(s.reader, "/ai/sessions"))
		assert.Len(t, titles(s.reader, "/ai/sessions?q=ROLL"), 1)

		assert.Empty(t, titles(s.admin, "/ai/sessions"))
		s.admin.Get(path).Fails(404, "NOT_FOUND")
		s.admin.Delete(path).Fails(404, "NOT_FOUND")
		s.admin.Post("/ai/chat", JSON{"message": "Hello", "session_id": session, "stream": true}).Fails(404, "NOT_FOUND")
		assert.NotContains(t, s.admin.Get("/audit?action=ai.chat").Is(200).Body, "roll back")
		s.reader.Post("/ai/chat", JSON{"message": " ", "context": strings.Repeat("x", 4001)}).Fails(400, "INVALID_PARAMS", "message", "context")

		stored := func(id string) int64 {
			page, err := s.App.Store.Conversations.Latest(t.Context(), s.App.DefaultTenant, models.ID(id), 1)
			require.NoError(t, err)
			return page.Total
		}
		s.reader.Delete("/ai/sessions/" + unknown.Str("session_id")).Is(204)
		assert.Zero(t, stored(unknown.Str("session_id")))

		s.Store.Advance(7*24*time.Hour - time.Minute)
		s.Login("reader", harness.Password).Post("/ai/chat", JSON{"message": "Still there?", "session_id": session}).Is(200)
		s.Store.Advance(time.Minute)
		reader, admin := s.Login("reader", harness.Password), s.Admin()
		reader.Get(path).Fails(404, "NOT_FOUND")
		assert.Empty(t, titles(reader, "/ai/sessions"))
		assert.Zero(t, stored(session))

		admin.Delete("/roles/" + admin.RoleID("User") + "/permissions/" + admin.PermissionID("KNOWLEDGE_READ")).Is(204)
		assert.Empty(t, reader.Post("/ai/chat", JSON{"message": "release"}).Is(200).Strs("sources"))
		admin.Delete("/roles/" + admin.RoleID("User") + "/permissions/" + admin.PermissionID("AI_ASSISTANT")).Is(204)
		reader.Post("/ai/chat", JSON{"message": "release"}).Fails(403, "PERMISSION_DENIED")
	})
}

func TestAssistantWithAModel(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		m := newModel(t)
		s := newSite(store.Start(m.settings()))
		doc := s.published("Releases", JSON{"content": "Deploy the previous tag."})
		s.author.Put(doc, JSON{"content": "Secret revision of releases"}).Is(200)
		draft(s.author, "Secret releases", nil)

		m.will(says("Use the previous tag [1]."))
		first := s.author.Post("/ai/chat", JSON{"message": "How are releases undone?", "context": "On call"}).Is(200)
		assert.Equal(t, []string{"model", "Use the previous tag [1].", "Releases"}, first.Strs("[mode,response,sources.0.title]"))
		request := m.asked()[0]
		assert.Equal(t, `["small",false,["system","user"]]`, request.Get("[model,stream,messages.#.role]").Raw)
		assert.Contains(t, request.Get("messages.0.content").Str, "Deploy the previous tag.")
		assert.Contains(t, request.Get("messages.0.content").Str, "On call")
		assert.NotContains(t, request.Raw, "Secret")
		ask := func(message string, stream bool) *harness.Reply {
			return s.author.Post("/ai/chat", JSON{"message": message, "session_id": first.Str("session_id"), "stream": stream})
		}

		long := strings.Repeat("长", 30_000)
		m.will(streams(": keep-alive", `data:{"choices": [{"delta": {"role": "assistant", "content": null, "reasoning_content": "Hmm"}}]}`,
			delta("Because\n\n"), delta(long), `data: {"choices": [], "usage": {"total_tokens": 7}}`, streamEnd))
		names, data := events(ask("And why?", true))
		assert.Equal(t, []string{"delta", "delta", "done"}, names)
		assert.True(t, data[2].Get("response").Str == "Because\n\n"+long)
		assert.Equal(t, "Releases", data[2].Get("sources.0.title").Str, "a follow-up keeps its subject")

		m.will(status(429, `{"error": {"message": "slow down"}}`, "Retry-After-Ms", "5"), status(503, "<html>busy", "Retry-After", "0.005"), says("Third time"))
		assert.Equal(t, "Third time", ask("Once more", false).Is(200).Str("response"))
		assert.Equal(t, `["And why?","Once more"]`, m.asked()[2].Get(`messages.#(role=="user")#.content`).Raw, "only recent history is sent")

		soon := status(500, `{"object": "error", "message": "boom", "code": 500}`, "Retry-After-Ms", "1")
		for name, replies := range map[string][]http.HandlerFunc{
			"retries run out":  {soon, soon, soon},
			"wrong key":        {status(401, `{"error": {"message": "Incorrect API key `+modelKey+`"}}`)},
			"no balance":       {status(402, `{"error": {"message": "Insufficient Balance"}}`)},
			"quota spent":      {status(429, `{"error": {"message": "pay", "code": "insufficient_quota"}}`)},
			"too long to wait": {status(429, "", "Retry-After", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat))},
			"redirect":         {status(307, "", "Location", m.URL+"/elsewhere")},
			"empty answer":     {says(" ")},
			"error in a 200":   {soon, soon, streams(`data: {"error": {"message": "overloaded"}}`)},
			"not JSON":         {soon, soon, status(200, "<html>")},
		} {
			for _, stream := range []bool{false, true} {
				m.will(replies...)
				failed := ask("Lost?", stream).Fails(503, "UNAVAILABLE")
				assert.Contains(t, failed.Str("detail"), "model could not answer", name)
				assert.Len(t, m.asked(), len(replies), name)
			}
		}
		for _, ending := range []string{": cut off", `data: {"error": {"message": "overloaded"}}`} {
			m.will(streams(delta("Half"), ending))
			names, data = events(ask("Lost?", true))
			assert.Equal(t, []string{"delta", "error"}, names)
			assert.Equal(t, "UNAVAILABLE", data[1].Get("code").Str)
		}
		assert.Len(t, s.author.Get("/ai/sessions/"+first.Str("session_id")).Strs("messages"), 6)
		harness.Eventually(t, "the cause is logged", func() bool { return strings.Contains(s.Log.String(), "Incorrect API key") })
		assert.NotContains(t, s.Log.String(), modelKey)
	})
}

func TestAnAnswerThatWasCutShortSaysSo(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		m := newModel(t)
		s := store.Start(m.settings())
		admin, browser := s.Admin(), visitor.New(t, s.URL)
		browser.Open("/login").SignIn("admin", harness.AdminPassword)
		for reason, cut := range map[string]bool{"length": true, "content_filter": true, "insufficient_system_resource": true, "stop": false, "": false} {
			m.will(
				status(200, `{"choices": [{"message": {"content": "First,"}, "finish_reason": "`+reason+`"}]}`),
				streams(delta("First,"), `data: {"choices": [{"delta": {}, "finish_reason": "`+reason+`"}]}`, delta(""), `data: {"choices": []}`, streamEnd),
			)
			whole := admin.Post("/ai/chat", JSON{"message": "Which steps?"}).Is(200)
			assert.Equal(t, cut, whole.At("truncated").Bool(), reason)
			_, data := events(admin.Post("/ai/chat", JSON{"message": "Which steps?", "stream": true}))
			assert.Equal(t, cut, data[1].Get("truncated").Bool(), reason)
			assert.Equal(t, cut, admin.Get("/ai/sessions/"+whole.Str("session_id")).At("messages.1.truncated").Bool(), reason)
			page := browser.Open("/console/assistant/"+whole.Str("session_id")).Shows(200, "First,")
			assert.Equal(t, cut, strings.Contains(page.Body, "was cut short"), reason)
		}
	})
}

func TestAnswersArriveAsTheyAreMadeAndTimeOut(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	s := harness.Embedded(t).Start(m.settings(), harness.Settings{"ai.timeout": "2s"})
	admin, abandoned := s.Admin(), make(chan struct{})
	m.will(func(w http.ResponseWriter, r *http.Request) {
		streams(delta("First piece"))(w, r)
		<-r.Context().Done()
		close(abandoned)
	})
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/api/v1/ai/chat", strings.NewReader(`{"message": "Hello", "stream": true}`))
	require.NoError(t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + admin.Token}, "Content-Type": {"application/json"}}
	response, err := s.HTTP.Do(request)
	require.NoError(t, err)
	assert.Equal(t, "text/event-stream", response.Header.Get("Content-Type"))
	line, err := bufio.NewReader(response.Body).ReadString('}')
	require.NoError(t, err)
	assert.Contains(t, line, "First piece")
	require.NoError(t, response.Body.Close())
	<-abandoned

	m.will(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	assert.Contains(t, admin.Post("/ai/chat", JSON{"message": "Hello"}).Fails(503, "UNAVAILABLE").Str("detail"), "in time")
	assert.Empty(t, titles(admin, "/ai/sessions"))
}
