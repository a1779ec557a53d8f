package authz

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
)

func TestASharedAncestorCountsOnce(t *testing.T) {
	meta := func() models.Meta { return models.Meta{ID: models.NewID()} }
	ancestor, user := &models.Role{Meta: meta(), Status: models.Active}, &models.User{}
	var permissions []*models.Permission
	for i := range 10 {
		permissions = append(permissions, &models.Permission{Meta: meta(), Resource: fmt.Sprint("thing", i), Action: "READ"})
		ancestor.Permissions = append(ancestor.Permissions, permissions[i].InRole())
	}
	roles := []*models.Role{ancestor}
	for range 20 {
		heir := &models.Role{Meta: meta(), Status: models.Active, ParentIDs: []models.ID{ancestor.ID}}
		roles, user.Roles = append(roles, heir), append(user.Roles, models.RoleGrant{RoleID: heir.ID})
	}
	subject := &Subject{User: user, catalog: newCatalog(roles, permissions, nil)}
	for _, role := range subject.granted {
		require.Same(t, subject.catalog.role(ancestor.ID).ownPermissions(), role.lineage[1].own)
	}
	assert.Len(t, subject.Permissions(), 10)
}
