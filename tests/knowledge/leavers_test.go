package knowledge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheDocumentsOfADeletedAuthorKeepTheirDepartment(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		s.admin.Put("/users/"+s.author.ID, JSON{"profile": JSON{"department": "Finance"}}).Is(200)
		doc := s.published("Salaries", nil)
		s.policy("deny", "READ", "resource.department == 'Finance' && subject.level < 4")
		s.reader.Get(doc).Is(404)

		s.admin.Delete("/users/" + s.author.ID).Is(204)
		s.settle()
		s.reader.Get(doc).Is(404)
		assert.Equal(t, []string{s.author.ID, ""}, s.admin.Get(doc).Is(200).Strs("author.[id,username]"))
	})
}
