//go:build interop

package console

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

// back loads the earlier page anew: once a cookie has changed, the browser drops the copy that it kept whole.
func (b tab) back(then string) {
	b.T.Helper()
	run[bool](b, `() => {`+noteLeaving+` window.leaving = true; document.cookie = "changed=" + Date.now() + "; path=/"; setTimeout(() => history.back(), 200); return true; }`)
	b.shows(then)
}

func TestBackAndSaveUndoesNoOtherPersonsChange(t *testing.T) {
	s := harness.Embedded(t).Start()
	admin, b := s.Admin(), newTab(t, s.URL)
	b.signIn("admin", harness.AdminPassword)

	category := "/categories/" + admin.Post("/categories", harness.JSON{"name": "Payroll"}).Is(201).Str("id")
	restriction := []string{admin.RoleID("Editor")}
	b.open("/console"+category, "Description")
	b.fill("description", "Salaries")
	run[bool](b, `() => { const box = document.querySelector("[name=role_ids]"); box.click(); box.click(); return true; }`)
	b.click("Save", "Payroll")
	admin.Put(category, harness.JSON{"role_ids": restriction}).Is(200)
	b.back("Description")
	b.fill("description", " and bonuses")
	b.click("Save", "Payroll")
	assert.Equal(t, restriction, admin.Get(category).Strs("role_ids"))

	document := "/documents/" + admin.Post("/documents", harness.JSON{"title": "Plan", "content": "First."}).Is(201).Str("id")
	b.open("/console"+document+"/edit", "Side by side")
	b.fill("content", " Mine.")
	b.click("Save", "Mine.")
	admin.Put(document, harness.JSON{"content": "A colleague's."}).Is(200)
	b.back("Side by side")
	b.fill("summary", "Short")
	b.click("Save", "Plan")
	assert.Equal(t, "A colleague's.", admin.Get(document).Str("content"))
}
