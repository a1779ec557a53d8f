package knowledge_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

// rule saves a policy that is named as its effect and right, and returns its path.
func (s *site) rule(effect, right, condition string) string {
	resource, action, _ := strings.Cut(right, ":")
	body := JSON{"name": effect + " " + right, "effect": effect, "resource": resource, "action": action, "condition": condition}
	return "/policies/" + s.admin.Post("/policies", body).Is(201).Str("id")
}

// stopping runs a check while a right is stopped for one person, in each way that it can be.
func (s *site) stopping(t *testing.T, who *harness.Person, right string, check func(*testing.T)) {
	resource, action, _ := strings.Cut(right, ":")
	for name, stop := range map[string]func() string{
		"a direct denial": func() string {
			permission := s.admin.Post("/permissions", JSON{"name": right, "resource": resource, "action": action}).Is(201).Str("id")
			s.admin.Post("/users/"+who.ID+"/permissions", JSON{"permission_id": permission, "effect": "deny"}).Is(201)
			return "/permissions/" + permission
		},
		"a deny policy":         func() string { return s.rule("deny", right, "subject.id == '"+who.ID+"'") },
		"an unmet allow policy": func() string { return s.rule("allow", right, "subject.id != '"+who.ID+"'") },
	} {
		lift := stop()
		t.Run(right+" under "+name, check)
		s.admin.Delete(lift).Is(204)
	}
}

func TestWhatStopsUpdateStopsAPublishersEdit(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		live := s.published("Live", nil)
		s.author.Put(live, JSON{"content": "Revised."}).Is(200)
		s.stopping(t, s.editor, "knowledge:UPDATE", func(t *testing.T) {
			waiting := draft(s.author, "Waiting", nil)
			refusal := s.editor.Put(live, JSON{"title": "Edited"})
			assert.Equal(t, 403, refusal.Status)
			assert.Contains(t, refusal.Str("detail"), "knowledge:UPDATE")
			assert.Equal(t, 403, s.editor.Delete(live+"/revision").Status)
			assert.Equal(t, 403, s.editor.Post(waiting+"/submit", nil).Status)
			assert.Equal(t, 200, s.editor.Post(waiting+"/publish", nil).Status, "publishing is another action")
		})
		t.Run("a policy on one category", func(t *testing.T) {
			frozen := s.category("Frozen", "")
			s.rule("deny", "knowledge:UPDATE", "'"+frozen+"' in resource.category_ids")
			assert.Equal(t, 403, s.editor.Put(s.published("Cold", JSON{"category_id": frozen}), JSON{"title": "Edited"}).Status)
			assert.Equal(t, 403, s.editor.Put(live, JSON{"category_id": frozen}).Status)
			assert.Equal(t, 200, s.editor.Put(live, JSON{"title": "Edited"}).Status)
		})
	})
}

func TestWhatStopsAChangeOfTagsStopsTheirCreatorsAndManagers(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		target, count := s.tag("target"), 0
		tag := func() string {
			count++
			return "/tags/" + s.tag(strings.Repeat("t", count))
		}
		for _, who := range []*harness.Person{s.editor, s.admin.NewUser("boss", "Admin")} {
			s.stopping(t, who, "tag:UPDATE", func(t *testing.T) {
				path := tag()
				assert.Equal(t, []int{403, 204}, []int{who.Put(path, JSON{"color": "#123"}).Status, who.Delete(path).Status})
			})
			s.stopping(t, who, "tag:DELETE", func(t *testing.T) {
				path := tag()
				assert.Equal(t, []int{200, 403, 403}, []int{
					who.Put(path, JSON{"color": "#123"}).Status, who.Delete(path).Status, who.Post(path+"/merge", JSON{"target_id": target}).Status,
				})
			})
		}
	})
}

func TestWhatStopsAnActionStopsAHolderOfEveryAction(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		s.admin.Post("/permissions", JSON{"name": "ALL", "resource": "knowledge", "action": "MANAGE"}).Is(201)
		s.admin.NewRole("Chief", 1, "ALL")
		chief, live := s.admin.NewUser("chief", "Chief"), s.published("Rollback steps", nil)
		own := live + "/comments/" + chief.Post(live+"/comments", JSON{"content": "Mine."}).Is(201).Str("id")
		others := live + "/comments/" + s.reader.Post(live+"/comments", JSON{"content": "Theirs."}).Is(201).Str("id")
		pending := draft(s.author, "Pending", nil)
		s.author.Post(pending+"/submit", nil).Is(200)
		s.stopping(t, chief, "knowledge:COMMENT", func(t *testing.T) {
			assert.Equal(t, []int{403, 403}, []int{chief.Post(live+"/comments", JSON{"content": "More."}).Status, chief.Put(own, JSON{"content": "New."}).Status})
		})
		s.stopping(t, chief, "knowledge:DELETE", func(t *testing.T) { assert.Equal(t, 403, chief.Delete(others).Status) })
		s.stopping(t, chief, "knowledge:APPROVE", func(t *testing.T) {
			assert.Equal(t, []int{403, 403}, []int{chief.Post(pending+"/approve", JSON{}).Status, chief.Post(pending+"/reject", JSON{"reason": "No."}).Status})
		})
	})
}
