package authz

import (
	"slices"
	"strings"

	"authcenter/internal/condition"
	"authcenter/models"
	"authcenter/repository"
)

// What a name stands for cannot change unseen: whatever depends on it is carried along, or named in a refusal.

// dependants are the names of policies and the keys of settings.
type dependants struct{ policies, settings []string }

// refusal is nil if there are none.
func (d dependants) refusal(reason, cannot, name string) error {
	var named []string
	for _, p := range d.policies {
		named = append(named, "policy "+p)
	}
	settings := slices.Compact(d.settings)
	for _, key := range settings {
		named = append(named, "the setting "+key)
	}
	if len(named) == 0 {
		return nil
	}
	return models.Conflict.New("%s, because of %s. Change that first.", cannot, strings.Join(named, ", ")).
		Because(reason, "What", name, "Policies", strings.Join(d.policies, ", "), "Settings", strings.Join(settings, ", "))
}

// conditions yields each policy that compiles, in the roles' current names. Inactive ones count: they are kept to be switched on.
func (a *Authority) conditions(yield func(*models.Policy, *condition.Condition) bool) {
	rules := a.caller.catalog
	for _, p := range rules.policies {
		if p.broken == nil && !yield(p.Policy, p.condition) {
			return
		}
	}
	for _, stored := range rules.stored {
		if stored.Status == models.Active {
			continue
		}
		current, _ := rules.inCurrentNames(stored)
		if p := compile(current); p.broken == nil && !yield(current, p.condition) {
			return
		}
	}
}

func (a *Authority) settingsWhere(depends func(Setting) bool) (keys []string) {
	for _, setting := range a.settings() {
		if depends(setting) {
			keys = append(keys, setting.Key)
		}
	}
	return keys
}

func holderOf(roles ...string) condition.Subject { return condition.Subject{Roles: roles} }

// roleDependants are what would lose its meaning if a role were deleted.
func (a *Authority) roleDependants(role *models.Role) dependants {
	found := dependants{settings: a.settingsWhere(func(s Setting) bool { return s.names(role) })}
	for p, parsed := range a.conditions {
		if slices.Contains(parsed.Named(condition.Roles), role.Name) ||
			parsed.TellsApart(condition.Roles, holderOf(role.Name), holderOf(plainUsername)) == condition.Always {
			found.policies = append(found.policies, p.Name)
		}
	}
	return found
}

// Carried gives the policies that name a role as they must be once it has another name. It
// fails with Conflict if the name is taken, or if something that cannot be rewritten depends on either name.
func (a *Authority) Carried(role *models.Role, name string) (carried []*models.Policy, err error) {
	renamed := &models.Role{Name: name, NameKey: models.Fold(name)}
	if len(a.rolesWhere(func(other *models.Role) bool { return other.ID != role.ID && other.NameKey == renamed.NameKey })) > 0 {
		return nil, repository.Taken("role", "name")
	}
	found := dependants{settings: a.settingsWhere(func(s Setting) bool { return s.names(role) != s.names(renamed) })}
	for p, parsed := range a.conditions {
		named := parsed.Named(condition.Roles)
		computes := parsed.TellsApart(condition.Roles, holderOf(role.Name), holderOf(name))
		// A test that turns on the resource could meet any role, so switching its policy off must be a way out.
		blocks := slices.Contains(named, name) || computes == condition.Always || computes == condition.Depends && p.Status == models.Active
		if !blocks && slices.Contains(named, role.Name) {
			rewritten := *p
			rewritten.Condition, err = parsed.Renamed(condition.Roles, role.Name, name)
			rewritten.RoleAliases = []models.RoleAlias{{RoleID: role.ID, Name: name}}
			for _, alias := range p.RoleAliases {
				if other := a.caller.catalog.role(alias.RoleID); other != nil && other.ID != role.ID {
					rewritten.RoleAliases = append(rewritten.RoleAliases, models.RoleAlias{RoleID: other.ID, Name: other.Name})
				}
			}
			carried, blocks = append(carried, &rewritten), err != nil
		}
		if blocks {
			found.policies = append(found.policies, p.Name)
		}
	}
	return carried, found.refusal("role_name_needed", "Role "+role.Name+" cannot be renamed to "+name, role.Name)
}

// AliasesInUse are those of an edited policy's aliases that its condition still names.
func AliasesInUse(edited *models.Policy) []models.RoleAlias {
	parsed, err := condition.Compile(edited.Condition)
	return slices.DeleteFunc(slices.Clone(edited.RoleAliases), func(alias models.RoleAlias) bool {
		return err != nil || !slices.Contains(parsed.Named(condition.Roles), alias.Name)
	})
}

// keepUsername refuses a new username if a policy would treat the person differently for it.
func (a *Authority) keepUsername(before, after *models.User) error {
	if before.Username == after.Username {
		return nil
	}
	renamed := *before
	renamed.Username = after.Username
	var found dependants
	for p, parsed := range a.conditions {
		names := slices.ContainsFunc(parsed.Named(condition.Username), func(name string) bool {
			return name != "" && (name == before.Username || name == after.Username)
		})
		computes := parsed.TellsApart(condition.Username, a.caller.As(before).account(nil), a.caller.As(&renamed).account(nil))
		// Where the resource carries the name, only an Admin can know what a new one opens.
		if names || computes == condition.Always || computes == condition.Depends && p.Status == models.Active && !a.caller.IsAdmin() {
			found.policies = append(found.policies, p.Name)
		}
	}
	return found.refusal("username_needed", "The username cannot be changed", before.Username)
}

// rightDependants are what bears on one meaning of a permission and would not on another.
func (a *Authority) rightDependants(before, after models.Right) dependants {
	found := dependants{settings: a.settingsWhere(func(s Setting) bool { return s.Right != nil && before.Covers(*s.Right) && !after.Covers(*s.Right) })}
	for _, p := range a.caller.catalog.stored {
		if p.Target().Overlaps(before) && !p.Target().Overlaps(after) {
			found.policies = append(found.policies, p.Name)
		}
	}
	return found
}

func (a *Authority) policiesThatMention(id models.ID) (found dependants) {
	for p, parsed := range a.conditions {
		if parsed.Mentions(string(id)) {
			found.policies = append(found.policies, p.Name)
		}
	}
	return found
}
