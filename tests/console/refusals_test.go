package console_test

import (
	"testing"

	"authcenter/tests/harness"
)

func TestARefusalNamesWhatIsInTheWayInBothLanguages(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.admin
		admin.NewRole("Manager", 3, "USER_MANAGE", "ROLE_MANAGE")
		board, interns := admin.NewRole("Board", 1), admin.NewRole("Intern", 1)
		admin.Post("/categories", harness.JSON{"name": "董事会", "role_ids": []string{board}}).Is(201)
		s.deny("实习生", "ai", "USE", "'Intern' in subject.roles")
		s.deny("冻结", "role", "CREATE", "subject.username == 'manager'")
		li := admin.NewUser("lilei")
		_, manager := s.as("manager", "Manager")
		for language, want := range map[string][]string{
			"en":    {"Grant role", "You do not hold", "not admitted to the category /董事会", "Delete role", "Policies: 实习生.", "The policy “冻结” denies you role:CREATE"},
			"zh-CN": {"授予角色", "您自己没有", "无权进入分类 /董事会", "删除角色", "策略：实习生。", "策略“冻结”拒绝了您在此处的 role:CREATE"},
		} {
			t.Run(language, func(*testing.T) {
				manager.Header.Set("Accept-Language", language)
				access := "/console/admin/users/" + li.ID + "/access"
				manager.Open(access).Press(want[0], "role_id", admin.RoleID("Author")).Shows(403, want[1])
				manager.Open(access).Press(want[0], "role_id", board).Shows(403, want[2]).Lacks("Not allowed")
				manager.Open("/console/admin/roles/"+interns).Press(want[3]).Shows(409, want[4]).Lacks("because of")
				manager.Open("/console/admin/roles/new").Shows(403, want[5])
			})
		}
	})
}

func TestAChinesePageShowsNoEnglishRefusal(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		admin := s.asAdmin()
		admin.Header.Set("Accept-Language", "zh-CN")
		admin.Open("/console/account").Press("保存", "username", "a@b").Shows(400, "不能包含 @。").Lacks("must not")
		admin.Open("/console/admin/applications/new").Press("保存", "name", "Wiki", "redirect_uris", "https://wiki.example/*").Shows(400, "不含通配符").Lacks("wildcard")
		admin.Open("/console/admin/users/6766401d9f3a5c0e8b7d2a41").Shows(404).Lacks("No such")
	})
}

func TestAPolicyWithAnUnknownNameIsSavedWithAWarning(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		admin := s.asAdmin()
		admin.Open("/console/admin/policies/new").
			Press("Save", "name", "Slip", "resource", "knowlege", "action", "DELET", "condition", "'<b>Contracter' in subject.roles").
			Shows(200, "resource “knowlege”", "action “DELET”", "no role “<b>Contracter”")
		admin.Open("/console/admin/policies").Follow("中文").Shows(200, "没有名为“<b>Contracter”的角色")
	})
}

func TestTheProfilePageSaysWhichFieldsAreTheAdmins(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		_, li := s.as("lilei")
		li.Open("/console/account").Shows(200, "Only an Admin can change the greyed fields").
			Press("Save", "username", "it.helpdesk").Shows(400, "Only an Admin can change this for you")
		li.Open("/console/account").Press("Save", "profile.avatar", "https://example.com/li.png").Shows(200)
	}, harness.Settings{"account.editable_fields": "avatar"})
}
