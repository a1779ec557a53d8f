package console

import (
	"slices"
	"strings"

	"authcenter/handlers/pages"
	"authcenter/middleware"
	"authcenter/models"
)

// destination is an entry of the menu, shown to whoever has one of its accesses. Its name gives its icon and the message nav.NAME.
type destination struct {
	Name, Path string
	access     []middleware.Access
	Current    bool
}

type menuGroup struct {
	Name    string
	Entries []destination
}

func to(name, path string, access ...middleware.Access) destination {
	return destination{Name: name, Path: pages.HomePage + path, access: access}
}

func menu() []menuGroup {
	return []menuGroup{
		{"", []destination{to("home", "", signedIn)}},
		{"knowledge", []destination{
			to("documents", "/documents", readDocuments), to("favorites", "/favorites", keepFavorites), to("drafts", "/drafts", createDocuments),
			to("review", "/review", approveDocuments, publishDocuments), to("categories", "/categories", manageCategories),
			to("tags", "/tags", readDocuments), to("assistant", "/assistant", useAssistant),
		}},
		{"administration", []destination{
			to("overview", "/admin", configure), to("users", "/admin/users", readUsers), to("roles", "/admin/roles", readRoles),
			to("policies", "/admin/policies", readPolicies), to("explain", "/admin/explain", readUsers),
			to("applications", "/admin/applications", configure), to("tenants", "/admin/tenants", operate), to("keys", "/admin/keys", operate),
			to("audit", "/admin/audit", configure), to("incidents", "/admin/incidents", configure),
		}},
	}
}

// Menu has what the person may open. The entry with the longest path that leads to this page is the current one.
func (p *page) Menu() []menuGroup {
	groups, here := menu(), p.r.here()
	var current *destination
	for i := range groups {
		groups[i].Entries = slices.DeleteFunc(groups[i].Entries, func(entry destination) bool { return !slices.ContainsFunc(entry.access, p.r.may) })
		for j, entry := range groups[i].Entries {
			leads := here == entry.Path || entry.Path != pages.HomePage && strings.HasPrefix(here, entry.Path+"/")
			if leads && (current == nil || len(entry.Path) > len(current.Path)) {
				current = &groups[i].Entries[j]
			}
		}
	}
	if current != nil {
		current.Current = true
	}
	return slices.DeleteFunc(groups, func(group menuGroup) bool { return len(group.Entries) == 0 })
}

// Tab is a link with the message label. It is the current one if the page's data names that as its Tab.
func (p *page) Tab(address, label string) data {
	return data{"Address": address, "Label": p.maybe(label), "Current": p.Data.(data)["Tab"] == label}
}

// Organisation names the person's tenant, unless that is the default one.
func (p *page) Organisation() string {
	if tenant := p.r.actor.Tenant; tenant.Name != models.DefaultTenant {
		return tenant.DisplayName
	}
	return ""
}
