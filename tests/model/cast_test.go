package model_test

import (
	"fmt"
	"strings"

	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// builtIns are the permissions that the model uses, with the lowest level of a built-in role that has each.
var builtIns = []struct {
	name  string
	right right
	from  int
}{
	{"KNOWLEDGE_READ", "knowledge:READ", 1}, {"KNOWLEDGE_CREATE", "knowledge:CREATE", 2}, {"KNOWLEDGE_UPDATE", "knowledge:UPDATE", 2},
	{"KNOWLEDGE_DELETE", "knowledge:DELETE", 3}, {"KNOWLEDGE_PUBLISH", "knowledge:PUBLISH", 3}, {"CATEGORY_MANAGE", "category:MANAGE", 3},
	{"KNOWLEDGE_APPROVE", "knowledge:APPROVE", 4}, {"USER_MANAGE", "user:MANAGE", 4}, {"ROLE_MANAGE", "role:MANAGE", 4}, {"SYSTEM_CONFIG", "system:CONFIG", 4},
}

// stage builds the tenant with which each game begins, on the server and in the model alike.
type stage struct {
	*game
	founder    *harness.Person
	role       map[string]*role
	permission map[right]*permission
	person     map[string]*person
}

func (g *game) setUp(founder *harness.Person) {
	s := &stage{game: g, founder: founder, role: map[string]*role{}, permission: map[right]*permission{}, person: map[string]*person{}}
	s.addBuiltIns()
	s.addRoles()
	handbook := s.addCategory("Handbook", nil)
	salaries, legal := s.addCategory("Salaries", handbook), s.addCategory("Legal", nil)

	// Managers, each of whom lacks something that another has, or has it only for a while or in one place.
	s.addPerson("interim", "IT", s.grant("Admin", nil, 2), s.grant("Editor", nil, forever))
	s.addPerson("ann", "IT", s.forGood("Steward", "Editor", "Clerk", "Claimant")...)
	s.addPerson("bob", "Finance", append(s.forGood("Steward", "Editor", "Clerk", "Counsel", "Reviser"), s.grant("Treasurer", nil, longest))...)
	s.addPerson("cyd", "IT", append(s.forGood("Contractor", "Author"), s.grant("Steward", nil, longest), s.grant("Editor", handbook, forever))...)
	s.addPerson("dan", "Finance", s.forGood("Registrar", "Editor", "Treasurer", "Counsel", "Reviser")...)
	// Staff.
	s.addPerson("eve", "Finance", s.forGood("Author", "Clerk")...)
	s.addPerson("fay", "IT", s.forGood("Editor", "Contractor", "Claimant")...)
	s.addPerson("gus", "Finance", s.forGood("Treasurer")...)
	s.addPerson("hal", "")
	s.signInEveryone()

	s.addDocument("eve", "published", handbook)
	s.addDocument("eve", "draft", salaries)
	s.addDocument("fay", "published", legal)
	s.addDocument("cyd", "draft", handbook)
	s.addDocument("ann", "published", nil)
	for _, name := range []string{"Payroll", "Wiki"} {
		reply := s.founder.Post("/applications", JSON{"name": name, "redirect_uris": []string{"https://app.example.com/cb"}}).Is(201)
		g.applications = append(g.applications, &application{id: reply.Str("id"), name: name, clientID: reply.Str("client_id")})
	}
	for _, c := range []*change{
		restrictCategory(salaries, []*role{s.role["Treasurer"]}), restrictCategory(legal, []*role{s.role["Counsel"]}),
		restrictApplication(g.applications[0], []*role{s.role["Treasurer"], s.role["Counsel"]}),
		g.createPolicy("deny", "knowledge:DELETE", condition{fact: byRole, text: "Contractor"}),
		g.createPolicy("allow", "payroll:READ", condition{fact: byDepartment, text: "Finance"}),
		g.createPolicy("deny", "invoice:READ", condition{fact: byUsername, text: "eve"}),
		g.grantDirectly(s.person["eve"], directGrant{s.permission["invoice:APPROVE"], "deny", forever}),
		g.grantDirectly(s.person["hal"], directGrant{s.permission["payroll:READ"], "allow", forever}),
		setStatus(s.person["gus"], false),
	} {
		s.must(c)
	}
}

func (s *stage) must(c *change) {
	method, path, _ := strings.Cut(c.route, " ")
	reply := s.founder.Do(method, path, c.body)
	require.Less(s.t, reply.Status, 300, "the first Admin %s: %s", c.text, reply.Body)
	c.apply(reply)
}

func (s *stage) addPermission(p *permission) {
	s.permission[p.right], s.permissions = p, append(s.permissions, p)
}

func (s *stage) addBuiltIns() {
	for _, each := range builtIns {
		s.addPermission(&permission{id: s.founder.PermissionID(each.name), right: each.right, builtIn: true})
	}
	for i, name := range []string{"User", "Author", "Editor", "Admin"} {
		r := &role{id: s.founder.RoleID(name), name: name, active: true, builtIn: true}
		for _, each := range builtIns {
			if each.from <= i+1 {
				r.holds = append(r.holds, holding{permission: s.permission[each.right]})
			}
		}
		s.role[name], s.roles = r, append(s.roles, r)
	}
	s.user, s.admin = s.role["User"], s.role["Admin"]
	s.people = []*person{{id: s.founder.ID, name: s.founder.Name, active: true, password: harness.AdminPassword, roles: s.forGood("Admin")}}
}

func (s *stage) addRoles() {
	for i, custom := range customRights {
		resource, action := custom.parts()
		id := s.founder.Post("/permissions", JSON{"name": fmt.Sprint("Permission", i), "resource": resource, "action": action}).Is(201).Str("id")
		s.addPermission(&permission{id: id, right: custom})
	}
	for _, each := range []struct {
		name  string
		level int
		// holds are rights, each with its scope after a slash if it has one.
		holds string
	}{
		{"Steward", 3, "user:MANAGE role:MANAGE category:MANAGE system:CONFIG"},
		{"Registrar", 3, "user:MANAGE role:MANAGE system:CONFIG invoice:READ"},
		{"Treasurer", 2, "invoice:MANAGE payroll:READ"},
		{"Clerk", 2, "invoice:READ invoice:APPROVE/team"},
		{"Claimant", 1, "invoice:DELETE/own"},
		{"Reviser", 2, "knowledge:UPDATE/team"},
		{"Counsel", 2, ""},
		{"Contractor", 1, ""},
		{"Board", 4, "knowledge:APPROVE"},
	} {
		s.must(s.createRole(each.name, each.level, nil))
		s.role[each.name] = s.roles[len(s.roles)-1]
		for held := range strings.FieldsSeq(each.holds) {
			name, scope, _ := strings.Cut(held, "/")
			s.must(addToRole(s.role[each.name], holding{s.permission[right(name)], scope}))
		}
	}
}

func (s *stage) grant(name string, within *category, until int) roleGrant {
	return roleGrant{s.role[name], within, until}
}

func (s *stage) forGood(names ...string) (grants []roleGrant) {
	for _, name := range names {
		grants = append(grants, s.grant(name, nil, forever))
	}
	return grants
}

func (s *stage) addPerson(name, department string, grants ...roleGrant) {
	s.must(s.createUser(name, department))
	s.person[name] = s.people[len(s.people)-1]
	for _, grant := range grants {
		s.must(s.grantRole(s.person[name], grant))
	}
}

func (s *stage) addCategory(name string, parent *category) *category {
	body := JSON{"name": name}
	if parent != nil {
		body["parent_id"] = parent.id
	}
	c := &category{id: s.founder.Post("/categories", body).Is(201).Str("id"), name: name, parent: parent}
	s.categories = append(s.categories, c)
	return c
}

// addDocument gives the document a tag of its author's.
func (s *stage) addDocument(author, status string, in *category) {
	d := &document{title: fmt.Sprintf("the %s text of %s", status, author), status: status, author: s.person[author], category: in}
	t, client := &tag{name: fmt.Sprint("Tag", s.serial()), creator: d.author}, s.server.As(d.author.token)
	t.id = client.Post("/tags", JSON{"name": t.name}).Is(201).Str("id")
	body := JSON{"title": d.title, "content": "Text", "tag_ids": []string{t.id}}
	if in != nil {
		body["category_id"] = in.id
	}
	d.id = client.Post("/documents", body).Is(201).Str("id")
	if status == "published" {
		s.founder.Post("/documents/"+d.id+"/publish", nil).Is(200)
	}
	s.documents, s.tags = append(s.documents, d), append(s.tags, t)
}
