package userimport

import (
	"encoding/json"
	"slices"
	"strings"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/services/people/account"
)

// roleNames finds a tenant's roles by what people call them. A name that two roles show finds nil.
type roleNames map[string]*models.Role

func nameRoles(roles []*models.Role) roleNames {
	names, translated := roleNames{}, models.BuiltInRoles(models.Chinese)
	for _, role := range roles {
		shown := []string{role.DisplayName}
		if i := slices.IndexFunc(translated, func(builtIn *models.Role) bool { return role.BuiltIn && builtIn.Name == role.Name }); i >= 0 {
			shown = append(shown, translated[i].DisplayName)
		}
		for _, name := range shown {
			if other, taken := names[models.Fold(name)]; taken && other != role {
				names[models.Fold(name)] = nil
			} else if name != "" {
				names[models.Fold(name)] = role
			}
		}
	}
	// A role's own name beats what another one shows.
	for _, role := range roles {
		names[role.NameKey] = role
	}
	return names
}

// of gives the roles that a row lists, or User if it is silent.
func (n roleNames) of(row *userfile.Row, checks *models.Checks) (roles []*models.Role) {
	names, cell := row.Roles, row.Cells[userfile.Roles]
	switch {
	case names != nil:
	case cell == "":
		names = []string{models.RoleUser}
	case strings.HasPrefix(cell, "[") && json.Unmarshal([]byte(cell), &names) == nil:
	default:
		names = strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(userfile.RoleSeparators, r) })
	}
	for _, name := range names {
		role, known := n[models.Fold(name)]
		switch {
		case strings.TrimSpace(name) == "" || slices.Contains(roles, role):
		case !known:
			checks.Fail("roles", "there is no role %q: create it first", models.Clip(strings.TrimSpace(name), 24))
			return nil
		case role == nil:
			checks.Fail("roles", "several roles are shown as %q: use the role's name", name)
			return nil
		default:
			roles = append(roles, role)
		}
	}
	if len(roles) > account.MaxGrants {
		checks.Fail("roles", "must be at most %d", account.MaxGrants)
	}
	return roles
}
