package knowledge_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestWorkflow(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		rival := s.admin.NewUser("rival", "Author")
		s.reader.Post("/documents", JSON{"title": "Mine", "content": ""}).Fails(403, "PERMISSION_DENIED")
		doc := draft(s.author, "Runbook", nil)
		rival.Put(doc, JSON{"title": "Taken"}).Fails(404, "NOT_FOUND")
		rival.Post(doc+"/submit", nil).Fails(404, "NOT_FOUND")
		s.admin.Post(doc+"/approve", nil).Fails(409, "CONFLICT")

		assert.Equal(t, "pending", s.author.Post(doc+"/submit", nil).Is(200).Str("status"))
		s.author.Post(doc+"/submit", JSON{}).Fails(409, "CONFLICT")
		assert.Equal(t, []string{"Runbook"}, titles(s.editor, "/documents?in_review=true"))
		for _, step := range []string{"/publish", "/archive", "/approve", "/reject"} {
			s.author.Post(doc+step, JSON{}).Fails(403, "PERMISSION_DENIED")
		}
		s.author.Delete(doc).Fails(403, "PERMISSION_DENIED")
		s.editor.Post(doc+"/approve", nil).Fails(403, "PERMISSION_DENIED")
		s.admin.Post(doc+"/reject", nil).Fails(400, "INVALID_PARAMS", "reason")
		s.admin.Post(doc+"/reject", JSON{"reason": "No rollback steps"}).Is(200)
		rejected := s.author.Get(doc).Is(200)
		assert.Equal(t, []string{"draft", "No rollback steps", s.admin.ID}, rejected.Strs("[status,workflow.reason,workflow.reviewed_by]"))

		s.author.Post(doc+"/submit", nil).Is(200)
		assert.Equal(t, "pending", s.editor.Put(doc, JSON{"summary": "Tidied"}).Is(200).Str("status"))
		assert.Equal(t, "draft", s.author.Put(doc, JSON{"content": "Swapped"}).Is(200).Str("status"), "a reviewer must not approve an unseen text")
		s.editor.Post(doc+"/publish", JSON{"version": 2}).Fails(409, "CONFLICT", "version")
		live := s.editor.Post(doc+"/publish", JSON{"version": 3}).Is(200)
		assert.True(t, live.At("workflow.published_at").Exists())
		s.editor.Post(doc+"/publish", nil).Fails(409, "CONFLICT")
		rival.Put(doc, JSON{"title": "Taken"}).Fails(403, "PERMISSION_DENIED")
		s.reader.Put(doc, JSON{"title": "Taken"}).Fails(403, "PERMISSION_DENIED")

		s.editor.Put(doc, JSON{"content": "Fixed by the editor"}).Is(200)
		assert.Equal(t, []string{"Fixed by the editor", "author", "editor"}, s.reader.Get(doc).Strs("[content,author.username,editor.username]"))

		s.editor.Post(doc+"/archive", nil).Is(200)
		s.editor.Post(doc+"/archive", nil).Fails(409, "CONFLICT")
		s.reader.Get(doc).Fails(404, "NOT_FOUND")
		s.editor.Post(doc+"/publish", nil).Is(200)
		s.reader.Get(doc).Is(200)
		s.editor.Delete(doc).Is(204)
		s.admin.Get(doc).Fails(404, "NOT_FOUND")
		s.audited("document.create", "document.update", "document.submit", "document.reject", "document.publish", "document.archive", "document.delete")
	})
}

func TestRequiredApproval(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		doc := draft(s.author, "Policy", JSON{"content": "First"})
		s.admin.Post(doc+"/publish", nil).Fails(409, "CONFLICT")
		s.author.Post(doc+"/submit", nil).Is(200)
		s.editor.Post(doc+"/publish", nil).Fails(409, "CONFLICT")
		s.admin.Post(doc+"/approve", nil).Is(200)
		s.reader.Get(doc).Fails(404, "NOT_FOUND")
		s.editor.Put(doc, JSON{"content": "Second"}).Is(200)
		s.editor.Post(doc+"/publish", nil).Fails(409, "CONFLICT")
		s.admin.Post(doc+"/approve", JSON{"reason": "Between us: barely"}).Is(200)
		s.editor.Post(doc+"/publish", nil).Is(200)
		assert.NotContains(t, s.reader.Get(doc).Is(200).Body, "barely")

		s.editor.Put(doc, JSON{"content": "Third"}).Is(200)
		assert.Equal(t, "Second", s.reader.Get(doc).Str("content"), "an Editor's edit needs approval too")
		s.editor.Post(doc+"/publish", nil).Fails(409, "CONFLICT")
		s.editor.Post(doc+"/submit", nil).Is(200)
		s.admin.Post(doc+"/approve", nil).Is(200)
		s.editor.Post(doc+"/publish", nil).Is(200)
		assert.Equal(t, "Third", s.reader.Get(doc).Str("content"))
		s.audited("document.approve")
	}, harness.Settings{"knowledge.require_approval": "true"})
}

func TestReadersSeeOnlyWhatIsPublished(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		category, tag := s.category("Open", ""), s.tag("Open")
		filed := JSON{"category_id": category, "tag_ids": []string{tag}, "content": "The zebra plan"}
		archived := s.published("Secret archived", filed)
		s.reader.Put(archived+"/favorite", nil).Is(204)
		comment := s.reader.Post(archived+"/comments", JSON{"content": "Seen"}).Is(201).Str("id")
		s.editor.Post(archived+"/archive", nil).Is(200)
		pending := draft(s.author, "Secret pending", filed)
		s.author.Post(pending+"/submit", nil).Is(200)
		hidden := []string{archived, pending, draft(s.author, "Secret draft", filed)}

		revised := s.published("Public", JSON{"content": "The old text"})
		before := s.reader.Get(revised).Is(200)
		edit := s.author.Put(revised, JSON{"title": "Secret revision", "content": "The zebra plan", "category_id": category, "tag_ids": []string{tag}}).Is(200)
		assert.Equal(t, []string{"Public", "Secret revision", "draft", "2"}, edit.Strs("[title,revision.title,revision.status,version]"))
		s.author.Post(revised+"/submit", nil).Is(200)
		assert.Equal(t, []string{"Public", "Secret pending"}, titles(s.editor, "/documents?in_review=true"))

		for _, outsider := range []*harness.Person{s.reader, s.admin.NewUser("rival", "Author")} {
			for _, doc := range hidden {
				outsider.Get(doc).Fails(404, "NOT_FOUND")
				outsider.Get(doc+"/comments").Fails(404, "NOT_FOUND")
				outsider.Post(doc+"/comments", JSON{"content": "Hello"}).Fails(404, "NOT_FOUND")
				outsider.Put(doc+"/comments/"+comment, JSON{"content": "Hello"}).Fails(404, "NOT_FOUND")
				outsider.Put(doc+"/favorite", nil).Fails(404, "NOT_FOUND")
				outsider.Post(doc+"/share", nil).Fails(404, "NOT_FOUND")
			}
			for _, list := range []string{
				"/documents?status=draft", "/documents?status=pending", "/documents?status=archived", "/documents?in_review=true", "/documents?favorite=true",
				"/documents?q=zebra", "/documents?q=secret", "/categories/" + category + "/documents", "/tags/" + tag + "/documents",
			} {
				assert.Empty(t, titles(outsider, list), list)
			}
			assert.Equal(t, []string{"Public"}, titles(outsider, "/documents?author_id="+s.author.ID))
			assert.NotContains(t, outsider.Get("/documents").Body+outsider.Get(revised+"?render=true").Body, "Secret")
			same := "[title,content,version,updated_at,editor,workflow]"
			assert.Equal(t, before.Strs(same), outsider.Get(revised).Strs(same))
			assert.Zero(t, outsider.Get("/categories/"+category).Is(200).Int("document_count"))
			assert.Zero(t, outsider.Get("/tags/"+tag).Is(200).Int("usage_count"))
			assert.Empty(t, outsider.Post("/ai/chat", JSON{"message": "What is the secret zebra plan?"}).Is(200).Strs("sources"))
			outsider.Delete(revised+"/revision").Fails(403, "PERMISSION_DENIED")
		}
		assert.Len(t, titles(s.author, "/documents"), 4)
		s.reader.Delete(archived + "/favorite").Is(204)

		s.editor.Post(revised+"/publish", nil).Is(200)
		assert.Equal(t, []string{"Secret revision"}, found(s.reader, "zebra"))
		assert.Empty(t, found(s.reader, "old"))
		assert.Equal(t, 1, s.reader.Get("/categories/"+category).Int("document_count"))

		version := s.author.Put(revised, JSON{"content": "Second thoughts"}).Is(200).Int("version")
		s.author.Delete(fmt.Sprint(revised, "/revision?version=", version-1)).Fails(409, "CONFLICT", "version")
		s.author.Delete(fmt.Sprint(revised, "/revision?version=", version)).Is(204)
		s.author.Delete(revised+"/revision").Fails(404, "NOT_FOUND")
		s.editor.Put(revised, JSON{"content": "Second thoughts, edited", "version": version}).Fails(409, "CONFLICT", "version")
		assert.Equal(t, "The zebra plan", s.author.Get(revised).Str("content"))

		s.admin.Delete("/users/" + s.author.ID + "/roles/" + s.admin.RoleID("Author")).Is(204)
		assert.Equal(t, []string{"Secret revision"}, titles(s.author, "/documents"), "a former Author is a User")
		s.settle()
	})
}

func TestSavingOverANewerVersion(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		doc := s.published("Contested", nil)
		replies := harness.AtOnce(16, func(i int) *harness.Reply {
			if i%2 == 0 {
				return s.reader.Get(doc)
			}
			return s.editor.Put(doc, JSON{"version": 1, "content": fmt.Sprint("Edit ", i)})
		})
		assert.Equal(t, map[int]int{200: 9, 409: 7}, harness.Statuses(replies))
		assert.Equal(t, []string{"2", "9"}, s.reader.Get(doc).Strs("[version,stats.view_count]"))

		// Without a version, edits of different fields both hold.
		harness.AtOnce(2, func(i int) *harness.Reply { return s.editor.Put(doc, JSON{[]string{"title", "summary"}[i]: "New"}) })
		assert.Equal(t, []string{"New", "New", "4"}, s.editor.Put(doc, JSON{}).Is(200).Strs("[title,summary,version]"))
	})
}

func TestDocumentFields(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		const content = "    indented\r\n\x00 <b>bold</b><script>alert(1)</script>\n\n[link](javascript:alert(1))\n"
		doc := draft(s.author, "  手册：（一）\n ❤️ ", JSON{
			"content": content, "summary": "Short", "category_id": s.category("Filed", ""), "tag_ids": []string{s.tag("Tagged")},
			"attachments": []JSON{{"filename": "plan.pdf", "size": 12, "url": "https://files.example.com/plan.pdf"}},
		})
		read := s.author.Get(doc + "?render=true").Is(200)
		assert.Equal(t, []string{"手册：（一） ❤️", content, "markdown", "12"}, read.Strs("[title,content,content_type,attachments.0.size]"))
		assert.Contains(t, read.Str("content_html"), "<b>bold</b>")
		assert.NotContains(t, read.Str("content_html"), "alert")
		assert.False(t, s.author.Get("/documents").At("items.0.content").Exists())

		cleared := s.author.Put(doc, JSON{"summary": "", "content": "", "category_id": nil, "tag_ids": []string{}, "attachments": []string{}}).Is(200)
		assert.Equal(t, []string{"", "", "[]", "[]"}, cleared.Strs("[summary,content,tags,attachments,category]"))

		s.author.Put(doc, JSON{"title": " ", "attachments": []JSON{{"filename": "", "size": -1, "url": "javascript:alert(1)"}}}).
			Fails(400, "INVALID_PARAMS", "title", "attachments[0].filename", "attachments[0].size", "attachments[0].url")
		s.author.Put(doc, JSON{"status": "published"}).Fails(400, "INVALID_PARAMS", "status")
		s.author.Put(doc, JSON{"content_type": "pdf"}).Fails(400, "INVALID_PARAMS", "content_type")
		s.author.Put(doc, JSON{"tag_ids": []string{noSuchID}}).Fails(404, "NOT_FOUND", "tag_ids")
		s.author.Get("/documents?sort=content").Fails(400, "INVALID_PARAMS", "sort")
		s.author.Put(doc, JSON{"content": strings.Repeat("a", 2<<20+1)}).Fails(413, "TOO_LARGE", "content")

		stranger := s.NewTenant("other")
		s.editor.Post(doc+"/publish", nil).Is(200)
		category, tag := s.category("Ours", ""), s.tag("Ours")
		for _, path := range []string{doc, "/categories/" + category, "/tags/" + tag} {
			stranger.Get(path).Fails(404, "NOT_FOUND")
			stranger.Put(path, JSON{}).Fails(404, "NOT_FOUND")
			stranger.Delete(path).Fails(404, "NOT_FOUND")
		}
		stranger.Post("/documents", JSON{"title": "T", "content": "", "category_id": category}).Fails(404, "NOT_FOUND", "category_id")
		stranger.Post("/documents", JSON{"title": "T", "content": "", "tag_ids": []string{tag}}).Fails(404, "NOT_FOUND", "tag_ids")
		assert.Empty(t, found(stranger, "手册"))
		assert.Len(t, found(s.reader, "手册"), 1)
	})
}

// The text has more distinct terms than are indexed, and its revision is the longest in JSON.
func TestLargestDocument(t *testing.T) {
	random, text := rand.New(rand.NewPCG(1, 1)), []rune("开头 ")
	for range 120_000 {
		text = append(text, 0x4E00+rune(random.IntN(3000)))
	}
	content := string(text) + strings.Repeat(" ", 2<<20-len(string(text)))
	eachSite(t, func(t *testing.T, s *site) {
		doc := s.published("Large", JSON{"content": content})
		revision := strings.Repeat("<", 2<<20)
		require.True(t, s.author.Put(doc, JSON{"content": revision}).Is(200).Str("revision.content") == revision)
		require.True(t, s.reader.Get(doc).Is(200).Str("content") == content)
		assert.Equal(t, []string{"Large"}, found(s.reader, "开头"))
	})
}

func TestCommentsAndFavourites(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		doc, other := s.published("Liked", nil), s.published("Other", nil)
		first := doc + "/comments/" + s.reader.Post(doc+"/comments", JSON{"content": "<b>First</b>"}).Is(201).Str("id")
		secondID := s.author.Post(doc+"/comments", JSON{"content": "Second"}).Is(201).Str("id")
		s.reader.Post(doc+"/comments", JSON{"content": " "}).Fails(400, "INVALID_PARAMS", "content")
		assert.Equal(t, []string{"<b>First</b>", "Second"}, s.reader.Get(doc+"/comments").Strs("items.#.content"))
		assert.Equal(t, []string{"author"}, s.reader.Get(doc+"/comments?q=SECOND").Strs("items.#.author.username"))
		s.admin.Put(first, JSON{"content": "Forged"}).Fails(403, "PERMISSION_DENIED")
		s.author.Delete(first).Fails(403, "PERMISSION_DENIED")
		s.editor.Delete(other+"/comments/"+secondID).Fails(404, "NOT_FOUND")
		assert.Equal(t, "Edited", s.reader.Put(first, JSON{"content": "Edited"}).Is(200).Str("content"))
		s.reader.Delete(first).Is(204)
		s.editor.Delete(doc + "/comments/" + secondID).Is(204)

		replies := harness.AtOnce(12, func(i int) *harness.Reply {
			if i%2 == 0 {
				return s.reader.Put(doc+"/favorite", nil)
			}
			return s.reader.Post(doc+"/comments", JSON{"content": "Again"})
		})
		assert.Equal(t, map[int]int{204: 6, 201: 6}, harness.Statuses(replies))
		s.author.Put(doc+"/favorite", nil).Is(204)
		s.reader.Post(doc+"/share", nil).Is(204)
		read := s.reader.Get(doc).Is(200)
		assert.JSONEq(t, `{"view_count": 1, "like_count": 2, "comment_count": 6, "share_count": 1}`, read.At("stats").Raw)
		assert.True(t, read.At("favorite").Bool())
		assert.Equal(t, []string{"Liked"}, titles(s.reader, "/documents?favorite=true"))
		assert.Equal(t, []string{"Liked", "Other"}, titles(s.reader, "/documents?sort=-view_count"))
		assert.Empty(t, titles(s.editor, "/documents?favorite=true"))
		for range 2 {
			s.author.Delete(doc + "/favorite").Is(204)
		}

		s.admin.Delete("/users/" + s.reader.ID).Is(204)
		s.settle()
		assert.Zero(t, s.author.Get(doc).Int("stats.like_count"))
		assert.Equal(t, []string{s.reader.ID, ""}, s.author.Get(doc+"/comments").Strs("items.0.author.[id,username]"))
		s.editor.Delete(doc).Is(204)
		s.settle()
		s.audited("comment.create", "comment.update", "comment.delete", "document.favorite", "document.unfavorite", "document.share")
	})
}
