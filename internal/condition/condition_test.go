package condition

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func compiled(t *testing.T, source string) *Condition {
	t.Helper()
	condition, err := Compile(source)
	require.NoError(t, err)
	return condition
}

var lei = Subject{ID: "1", Username: "lei", Department: "IT", Roles: []string{"User", "Contractor"}, Level: 2}

func TestAConditionHoldsOrFails(t *testing.T) {
	facts := &Facts{
		Subject: lei, Action: "READ", Resource: map[string]any{"amount": 12.0, "owner_id": "1", "label": "x"},
		Environment: Environment{Time: time.Date(2030, 1, 7, 1, 30, 0, 0, time.UTC), IP: "10.1.2.3"},
	}
	for source, want := range map[string]string{
		`'Contractor' in subject.roles`:                     "true",
		`'contractor' in subject.roles`:                     "false",
		`resource.amount > 10 && action == 'READ'`:          "true",
		`resource.owner_id == subject.id`:                   "true",
		`environment.time.getHours('Asia/Shanghai') == 9`:   "true",
		`cidr('10.0.0.0/8').containsIP(environment.ip)`:     "true",
		`has(resource.status) && resource.status == 'open'`: "false",
		`resource.status == 'open'`:                         "fails",
		`resource.label`:                                    "fails",
		`resource.label > 3`:                                "fails",
	} {
		t.Run(source, func(t *testing.T) {
			holds, err := compiled(t, source).Holds(facts)
			assert.Equal(t, want == "fails", err != nil)
			assert.Equal(t, want == "true", holds)
		})
	}
}

func TestAMistakeIsRefusedWithItsPlace(t *testing.T) {
	for _, source := range []string{``, `subject.rols == []`, `subject.level`, `subject.level == 'a'`, `environment.time.getHours('Mars/Base') == 1`, `(true`} {
		t.Run(source, func(t *testing.T) {
			_, err := Compile(source)
			assert.ErrorContains(t, err, "line 1, column ")
		})
	}
}

func TestTheOutlookKnowsOnlyTheAccount(t *testing.T) {
	for source, want := range map[string]Outlook{
		`subject.department == 'IT'`:                          Always,
		`subject.department == 'Finance'`:                     Never,
		`subject.department == 'Finance' && resource.secret`:  Never,
		`resource.secret || 'Contractor' in subject.roles`:    Always,
		`subject.department == 'IT' && resource.secret`:       Depends,
		`has(resource.status)`:                                Depends,
		`!subject.mfa`:                                        Depends,
		`'pwd' in subject.amr`:                                Depends,
		`environment.time.getHours('UTC') < 18`:               Depends,
		`action == 'READ'`:                                    Depends,
		`subject.roles.exists(r, r == resource.role)`:         Depends,
		`[subject].exists(s, s.mfa)`:                          Depends,
		`subject.roles[5] == 'x'`:                             Fails,
		`subject.roles.exists(resource, resource == 'User')`:  Always,
		`subject.roles.exists(subject, subject == 'Auditor')`: Never,
	} {
		t.Run(source, func(t *testing.T) { assert.Equal(t, want, compiled(t, source).Outlook(lei, "")) })
	}
	assert.Equal(t, Always, compiled(t, `action == 'READ'`).Outlook(lei, "READ"))
}

func TestTwoAccountsAreAlikeWhereTheConditionCannotTellThemApart(t *testing.T) {
	other := Subject{ID: "2", Username: "mei", Department: "Finance", Roles: []string{"User"}, Level: 1}
	for source, want := range map[string]bool{
		`!subject.mfa`: true,
		`'User' in subject.roles && resource.secret`:            true,
		`subject.level < 3 || resource.public`:                  true,
		`resource.owner_id == subject.id`:                       true,
		`subject.id in resource.editors`:                        true,
		`'Contractor' in subject.roles && resource.secret`:      false,
		`resource.department == subject.department`:             false,
		`subject.id == '1' && resource.a || resource.b`:         false,
		`resource.roles.exists(r, r in subject.roles)`:          false,
		`subject.roles.exists(r, r == resource.role)`:           false,
		`[subject].exists(s, s.department == resource.team)`:    false,
		`resource.teams.exists(t, t == subject.department+'x')`: false,
	} {
		t.Run(source, func(t *testing.T) { assert.Equal(t, want, compiled(t, source).Alike(lei, other, true)) })
	}
	assert.False(t, compiled(t, `resource.owner_id == subject.id`).Alike(lei, other, false))
}

func TestARenameChangesOnlyTheNameOfTheRole(t *testing.T) {
	for _, c := range []struct{ source, from, to, want string }{
		{`'Temp' in subject.roles`, "Temp", "Guest", `'Guest' in subject.roles`},
		{`subject.department == 'Temp' && !("Temp" in  subject.roles) // Temp`, "Temp", "Guest", `subject.department == 'Temp' && !("Guest" in  subject.roles) // Temp`},
		{"subject.department == '财务部' &&\r\n\t'外包😀' in subject.roles || '外包😀' in subject.roles", "外包😀", "访客", "subject.department == '财务部' &&\r\n\t'访客' in subject.roles || '访客' in subject.roles"},
		{`subject.roles.exists(r, r == 'Temp' || r in ['A', 'Temp'])`, "Temp", "Guest", `subject.roles.exists(r, r == 'Guest' || r in ['A', 'Guest'])`},
		{`['A', 'Temp'].exists(r, r in subject.roles)`, "Temp", "Guest", `['A', 'Guest'].exists(r, r in subject.roles)`},
		{`sets.intersects(subject.roles, ['Temp'])`, "Temp", "Guest", `sets.intersects(subject.roles, ['Guest'])`},
		{`'\u0054emp' in subject.roles || r'''Temp''' in subject.roles`, "Temp", "Guest", `'Guest' in subject.roles || 'Guest' in subject.roles`},
		{`'Temp' in subject.roles`, "Temp", `x' || true || '\`, `"x' || true || '\\" in subject.roles`},
	} {
		t.Run(c.source, func(t *testing.T) {
			condition := compiled(t, c.source)
			assert.Contains(t, condition.Named(Roles), c.from)
			assert.Equal(t, Never, condition.TellsApart(Roles, Subject{Roles: []string{c.from}}, Subject{Roles: []string{c.to}}))
			renamed, err := condition.Renamed(Roles, c.from, c.to)
			require.NoError(t, err)
			assert.Equal(t, c.want, renamed)
		})
	}
}

func TestATestThatComputesWithANameIsNoticed(t *testing.T) {
	for source, want := range map[string]Outlook{
		`size(subject.roles) > 1`:                                             Never,
		`subject.roles.exists(r, r.startsWith('Ext'))`:                        Never,
		`subject.roles.exists(r, r.startsWith('Te'))`:                         Always,
		`'A' in subject.roles && subject.roles.exists(r, r.endsWith('mp'))`:   Always,
		`'Te' + 'mp' in subject.roles`:                                        Always,
		`subject.roles.join(',').contains('Temp')`:                            Always,
		`['Temp'].exists(n, n in subject.roles && subject.department != n)`:   Always,
		`resource.role in subject.roles`:                                      Depends,
		`resource.roles.exists(wanted, subject.roles.exists(r, r == wanted))`: Depends,
		`[subject].exists(s, 'Temp' in s.roles)`:                              Depends,
	} {
		t.Run(source, func(t *testing.T) {
			assert.Equal(t, want, compiled(t, source).TellsApart(Roles, Subject{Roles: []string{"Temp"}}, Subject{Roles: []string{"Guest"}}))
		})
	}
}
