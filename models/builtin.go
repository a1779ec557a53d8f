package models

// The names of the built-in roles.
const (
	RoleAdmin  = "Admin"
	RoleEditor = "Editor"
	RoleAuthor = "Author"
	RoleUser   = "User"
)

// The rights that guard administration.
var (
	ReadUsers       = Right{"user", "READ"}
	ManageUsers     = Right{"user", Manage}
	ManageRoles     = Right{"role", Manage}
	ConfigureSystem = Right{"system", "CONFIG"}
)

// AdminRights are what an Admin needs to undo any other change.
func AdminRights() []Right { return []Right{ManageUsers, ManageRoles, ConfigureSystem} }

// Chinese is the locale of Simplified Chinese; the other locale is "en".
const Chinese = "zh-CN"

type localText struct{ english, chinese string }

func (t localText) in(locale string) string {
	if locale == Chinese {
		return t.chinese
	}
	return t.english
}

var builtInRoles = []struct {
	name                     string
	level                    int
	displayName, description localText
}{
	{RoleAdmin, 4, localText{"Administrator", "系统管理员"}, localText{"Runs the system and manages its users", "管理系统及其用户"}},
	{RoleEditor, 3, localText{"Editor", "内容管理员"}, localText{"Organises and publishes knowledge", "整理并发布知识内容"}},
	{RoleAuthor, 2, localText{"Author", "内容创作者"}, localText{"Writes and submits documents", "撰写并提交文档"}},
	{RoleUser, 1, localText{"User", "普通用户"}, localText{"Reads, searches and comments", "阅读、搜索和评论"}},
}

// Each built-in permission starts out in the built-in roles of fromLevel and above.
var builtInPermissions = []struct {
	name, resource, action, category string
	fromLevel                        int
	description                      localText
}{
	{"KNOWLEDGE_READ", "knowledge", "READ", "knowledge_content", 1, localText{"Read documents", "阅读文档"}},
	{"KNOWLEDGE_CREATE", "knowledge", "CREATE", "knowledge_content", 2, localText{"Create documents", "创建文档"}},
	{"KNOWLEDGE_UPDATE", "knowledge", "UPDATE", "knowledge_content", 2, localText{"Edit documents", "编辑文档"}},
	{"KNOWLEDGE_DELETE", "knowledge", "DELETE", "knowledge_content", 3, localText{"Delete documents", "删除文档"}},
	{"KNOWLEDGE_PUBLISH", "knowledge", "PUBLISH", "knowledge_content", 3, localText{"Publish documents", "发布文档"}},
	{"KNOWLEDGE_APPROVE", "knowledge", "APPROVE", "knowledge_content", 4, localText{"Approve or reject documents", "审核文档"}},
	{"USER_MANAGE", "user", Manage, "system_management", 4, localText{"Manage users", "管理用户"}},
	{"ROLE_MANAGE", "role", Manage, "system_management", 4, localText{"Manage roles and permissions", "管理角色和权限"}},
	{"CATEGORY_MANAGE", "category", Manage, "system_management", 3, localText{"Manage categories", "管理分类"}},
	{"SYSTEM_CONFIG", "system", "CONFIG", "system_management", 4, localText{"Configure the system", "配置系统"}},
	{"TAG_CREATE", "tag", "CREATE", "content_organization", 2, localText{"Create tags", "创建标签"}},
	{"TAG_MANAGE", "tag", Manage, "content_organization", 4, localText{"Manage all tags", "管理所有标签"}},
	{"COMMENT", "knowledge", "COMMENT", "interaction", 1, localText{"Comment on documents", "评论文档"}},
	{"FAVORITE", "knowledge", "FAVORITE", "interaction", 1, localText{"Keep favourites", "收藏文档"}},
	{"SEARCH", "knowledge", "SEARCH", "interaction", 1, localText{"Search documents", "搜索文档"}},
	{"AI_ASSISTANT", "ai", "USE", "interaction", 1, localText{"Use the assistant", "使用智能助手"}},
}

// BuiltInPermissions are the permissions that every tenant starts with, without ids.
func BuiltInPermissions(locale string) []*Permission {
	var permissions []*Permission
	for _, p := range builtInPermissions {
		permissions = append(permissions, &Permission{
			Name: p.name, Resource: p.resource, Action: p.action, Category: p.category,
			Description: p.description.in(locale), BuiltIn: true,
		})
	}
	return permissions
}

// BuiltInRoles are the roles that every tenant starts with. Their permissions
// are listed by name, without ids.
func BuiltInRoles(locale string) []*Role {
	var roles []*Role
	for _, r := range builtInRoles {
		role := &Role{
			Name: r.name, Level: r.level, Status: Active, BuiltIn: true,
			DisplayName: r.displayName.in(locale), Description: r.description.in(locale),
		}
		for _, p := range builtInPermissions {
			if r.level >= p.fromLevel {
				role.Permissions = append(role.Permissions, RolePermission{Name: p.name, Resource: p.resource, Action: p.action})
			}
		}
		roles = append(roles, role)
	}
	return roles
}
