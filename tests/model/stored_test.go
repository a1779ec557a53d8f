package model_test

import (
	"fmt"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
)

// revisions has the revision of everything that an operation could change, by its kind and id.
type revisions map[string]int64

func (g *game) stored() revisions {
	ctx, store, tenant := g.t.Context(), g.server.App.Store, g.tenantID
	all, found := repository.ListQuery{Page: 1, PageSize: 200}, revisions{}
	for _, err := range []error{
		note[models.Role](found)(store.Roles.All(ctx, tenant)),
		note[models.Permission](found)(store.Permissions.All(ctx, tenant)),
		note[models.Policy](found)(store.Policies.All(ctx, tenant)),
		note[models.Category](found)(store.Categories.All(ctx, tenant)),
		note[models.User](found)(store.Users.After(ctx, tenant, "", all.PageSize)),
		note[models.Application](found)(items(store.Applications.List(ctx, tenant, all))),
		note[models.Tag](found)(items(store.Tags.List(ctx, tenant, "", all))),
	} {
		require.NoError(g.t, err)
	}
	documents, err := store.Documents.List(ctx, tenant, repository.DocumentFilter{Visible: repository.Visibility{{}}}, all)
	require.NoError(g.t, err)
	require.Len(g.t, documents.Items, len(g.documents))
	for _, d := range documents.Items {
		// Not its revision, which a view may raise.
		found[fmt.Sprint("document ", d.ID)] = d.Version
	}
	return found
}

func items[T any](page repository.Page[T], err error) ([]*T, error) { return page.Items, err }

func note[T any, P models.Entity[T]](found revisions) func([]*T, error) error {
	return func(docs []*T, err error) error {
		for _, doc := range docs {
			found[fmt.Sprintf("%T %s", doc, P(doc).Base().ID)] = P(doc).Base().Rev
		}
		return err
	}
}
