package knowledge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
)

func TestEmptyValuesApplyAndAnEmptyUpdateChangesNothing(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		for collection, thing := range map[string]struct {
			filled, emptied JSON
			fields, want    string
		}{
			"/categories": {
				JSON{"name": "Child", "description": "Text", "sort_order": 3, "role_ids": []string{s.admin.RoleID("Editor")}, "parent_id": s.category("Top", "")},
				JSON{"description": "", "sort_order": 0, "role_ids": []string{}, "parent_id": nil},
				"[name,description,sort_order,role_ids,path]", `["Child","",0,[],"/Child"]`,
			},
			"/tags": {
				JSON{"name": "Go", "description": "Text", "related_tags": []string{"gRPC"}}, JSON{"description": "", "related_tags": []string{}},
				"[name,description,related_tags]", `["Go","",[]]`,
			},
			"/documents": {
				JSON{"title": "Plan", "summary": "Short", "content": "Text", "tag_ids": []string{s.tag("Kept")}}, JSON{"summary": "", "content": "", "tag_ids": []string{}},
				"[title,summary,content,tags,version]", `["Plan","","",[],2]`,
			},
		} {
			created := s.admin.Post(collection, thing.filled).Is(201)
			path := collection + "/" + created.Str("id")
			assert.JSONEq(t, created.At(thing.fields).Raw, s.admin.Put(path, JSON{}).Is(200).At(thing.fields).Raw, path)
			s.admin.Put(path, thing.emptied).Is(200)
			assert.JSONEq(t, thing.want, s.admin.Get(path).Is(200).At(thing.fields).Raw, path)
		}
	})
}

// A text index takes a document's field "language" as its own setting, and refuses a value that it does not know.
func TestALanguageFieldDoesNotUpsetTheTextIndex(t *testing.T) {
	t.Parallel()
	store := harness.MongoDB(t)
	s := newSite(store.Start())
	doc := s.published("统一认证中心使用手册", nil)
	written, err := store.Mongo.Collection("knowledge_documents").UpdateMany(t.Context(), bson.M{}, bson.M{"$set": bson.M{"language": "zh-CN", "search.language": "zh-CN"}})
	require.NoError(t, err)
	require.EqualValues(t, 1, written.ModifiedCount)
	assert.Len(t, found(s.reader, "认证"), 1)
	s.editor.Put(doc, JSON{"content": "数据库"}).Is(200)
	assert.Len(t, found(s.reader, "数据库"), 1)
}
