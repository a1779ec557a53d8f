package flood

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"golang.org/x/sync/errgroup"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/knowledge"
)

const (
	users = 20_000
	// slowUsers have the costliest hash that can be imported. No password matches it.
	slowUsers = Connections
	slowHash  = "$2a$15$abcdefghijklmnopqrstuuabcdefghijklmnopqrstuvwxyz01234"
	labels    = 1000
)

// Seed gives the default tenant as many categories as it may have, before the server starts.
func Seed(ctx context.Context, instance *app.App) error {
	var writers errgroup.Group
	writers.SetLimit(64)
	for i := range knowledge.MaxCategories {
		writers.Go(func() error {
			name := fmt.Sprint("Category ", i)
			return instance.Store.Categories.Create(ctx, &models.Category{
				Meta: models.Meta{TenantID: instance.DefaultTenant}, Name: name, Place: models.Place{Path: models.PathStep(name)}, Status: models.Active,
			})
		})
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	return instance.Changes.Sweep(ctx)
}

// table is the largest document, in the form that takes most memory to render. Each number gives another text.
func table(number int) string {
	const row = "| 1234567 | 2345678 | 3456789 | 4567890 | 5678901 | 6789012 | 7890123 | 8901234 |\n"
	head := fmt.Sprintf("| %d | b | c | d | e | f | g | h |\n|-|-|-|-|-|-|-|-|\n", number)
	text := head + strings.Repeat(row, 20_000) + "\n"
	return text + strings.Repeat("x", knowledge.MaxContent-len(text))
}

// userFile has rows that are padded to a length.
func userFile(prefix string, rows, padding int) []byte {
	file := []byte("username,email,name\n")
	for i := range rows {
		file = fmt.Appendf(file, "%s%d,%[1]s%[2]d@example.com,N%s\n", prefix, i, strings.Repeat("n", padding))
	}
	return file
}

// stock fills the flooding tenant through the API, and notes an id of each kind.
func (f *Flood) stock(ctx context.Context) {
	c := f.flooder
	file := userFile("user", users, 0)
	c.must(ctx, request{http.MethodPost, "/api/v1/users/import", "application/octet-stream", file})
	file = []byte("username,password_hash\n")
	for i := range slowUsers {
		file = fmt.Appendf(file, "slow%d,%s\n", i, slowHash)
	}
	c.must(ctx, request{http.MethodPost, "/api/v1/users/import", "application/octet-stream", file})
	first := func(path string) string { return c.call(ctx, http.MethodGet, path, nil).Get("items.0.id").Str }
	f.ids = map[string]string{"users": first("/users?q=user1"), "roles": first("/roles"), "categories": first("/categories")}
	// More of them than the cache of rendered texts holds.
	for i := range 12 {
		id := c.create(ctx, "/documents", object{"title": fmt.Sprint("Table ", i), "content": table(i), "category_id": f.ids["categories"]})
		c.call(ctx, http.MethodPost, "/documents/"+id+"/publish", nil)
		f.documents = append(f.documents, id)
	}
	role := c.create(ctx, "/roles", object{"name": "Gadgeteer", "level": 1})
	c.call(ctx, http.MethodPost, "/roles/"+role+"/permissions", object{"permission_id": c.create(ctx, "/permissions", object{"name": "GADGET_USE", "resource": "gadget", "action": "USE"})})
	c.call(ctx, http.MethodPost, "/users/"+f.ids["users"]+"/roles", object{"role_id": role})
	for i := range 50 {
		c.create(ctx, "/policies", object{
			"name": fmt.Sprint("labels", i), "effect": "deny", "resource": "gadget", "action": "USE", "condition": fmt.Sprintf("resource.labels.exists(l, l == 'x%d')", i),
		})
	}
}
