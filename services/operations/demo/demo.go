// Package demo fills an empty store with something for a newcomer to look at.
package demo

import (
	"context"
	"embed"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
	"authcenter/services/people/account"
)

//go:embed *.yaml
var contents embed.FS

// content is one language's file. Entries refer to earlier ones by name.
type content struct {
	Users      []struct{ Username, Name, Department, Role string }
	Categories []struct{ Name, Parent, Description string }
	Tags       []struct{ Name, Color string }
	Documents  []sample
}

type sample struct {
	Title, Summary, Content, Category, Author, Comment string
	Tags                                               []string
	Status                                             models.Status
}

// Accounts are the users that were created.
type Accounts struct {
	Usernames []string
	Password  string
}

// Deps are what a Filler is built from.
type Deps struct {
	Store     *repository.Store
	Authz     *authz.Service
	Accounts  *account.Service
	Knowledge *knowledge.Service
	Clock     models.Clock
}

// Filler works through the services, so what it makes is what a user could have made.
type Filler struct {
	store     *repository.Store
	authz     *authz.Service
	accounts  *account.Service
	knowledge *knowledge.Service
	clock     models.Clock
}

// NewFiller returns a finished Filler.
func NewFiller(deps Deps) *Filler {
	return &Filler{
		store: deps.Store, authz: deps.Authz, accounts: deps.Accounts, knowledge: deps.Knowledge, clock: deps.Clock,
	}
}

// Fill returns nil, and does nothing, unless the tenant has only its first admin.
func (f *Filler) Fill(ctx context.Context, tenant models.ID, locale, password string) (created *Accounts, err error) {
	var demo content
	file, err := contents.ReadFile(locale + ".yaml")
	if err == nil {
		err = yaml.Unmarshal(file, &demo)
	}
	if err != nil {
		return nil, err
	}
	err = repository.Lease{Counters: f.store.Counters, Clock: f.clock, Name: "demo", Work: time.Minute}.Do(ctx, tenant, func(ctx context.Context) error {
		admin, err := f.soleUser(ctx, tenant)
		if err != nil || admin == nil {
			return err
		}
		created = &Accounts{Password: password}
		r := run{Filler: f, admin: admin, created: created, people: map[string]*authz.Subject{}, ids: map[string]models.ID{}}
		for _, step := range []func(context.Context, content) error{r.users, r.taxonomy, r.documents} {
			if err := step(ctx, demo); err != nil {
				return err
			}
		}
		return nil
	})
	return created, err
}

// soleUser is the first admin if the tenant holds no other user and no knowledge, and otherwise nil.
func (f *Filler) soleUser(ctx context.Context, tenant models.ID) (*authz.Subject, error) {
	first := repository.ListQuery{Page: 1, PageSize: 1}
	users, err := f.store.Users.List(ctx, tenant, repository.UserFilter{}, first)
	if err != nil || users.Total != 1 {
		return nil, err
	}
	if categories, err := f.store.Categories.All(ctx, tenant); err != nil || len(categories) > 0 {
		return nil, err
	}
	if tags, err := f.store.Tags.List(ctx, tenant, "", first); err != nil || tags.Total > 0 {
		return nil, err
	}
	if documents, err := f.store.Documents.Count(ctx, tenant, repository.DocumentFilter{Visible: repository.Visibility{{}}}); err != nil || documents > 0 {
		return nil, err
	}
	return f.authz.SubjectOf(ctx, users.Items[0])
}

type run struct {
	*Filler
	admin   *authz.Subject
	created *Accounts
	people  map[string]*authz.Subject
	// ids are those of the categories and tags.
	ids map[string]models.ID
}

func (r run) users(ctx context.Context, demo content) error {
	for _, person := range demo.Users {
		patch := account.Patch{Username: &person.Username, Password: new(r.created.Password)}
		patch.Profile.Name, patch.Profile.Department = &person.Name, &person.Department
		user, err := r.accounts.Create(ctx, r.admin, patch)
		if err != nil {
			return err
		}
		r.created.Usernames = append(r.created.Usernames, user.Username)
		role, err := r.store.Roles.ByName(ctx, user.TenantID, person.Role)
		if err != nil {
			return err
		}
		if user, err = r.accounts.GrantRole(ctx, r.admin, user.ID, models.RoleGrant{RoleID: role.ID}); err != nil {
			return err
		}
		if r.people[person.Username], err = r.authz.SubjectOf(ctx, user); err != nil {
			return err
		}
	}
	return nil
}

func (r run) taxonomy(ctx context.Context, demo content) error {
	for i, c := range demo.Categories {
		patch := knowledge.CategoryPatch{Name: &c.Name, Description: &c.Description, ParentID: new(r.ids[c.Parent]), SortOrder: new(i + 1)}
		category, err := r.knowledge.CreateCategory(ctx, r.people["editor"], patch)
		if err != nil {
			return err
		}
		r.ids[c.Name] = category.ID
	}
	for _, t := range demo.Tags {
		tag, err := r.knowledge.CreateTag(ctx, r.people["editor"], knowledge.TagPatch{Name: &t.Name, Color: &t.Color})
		if err != nil {
			return err
		}
		r.ids[t.Name] = tag.ID
	}
	return nil
}

// documents goes backwards, so that the file's first is the newest and heads the list.
func (r run) documents(ctx context.Context, demo content) error {
	for _, s := range slices.Backward(demo.Documents) {
		if err := r.document(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

func (r run) document(ctx context.Context, s sample) error {
	author := r.people[s.Author]
	var tags []models.ID
	for _, name := range s.Tags {
		tags = append(tags, r.ids[name])
	}
	doc, err := r.knowledge.CreateDocument(ctx, author, knowledge.DocumentPatch{
		Title: &s.Title, Summary: &s.Summary, Content: &s.Content, CategoryID: new(r.ids[s.Category]), TagIDs: &tags,
	})
	if err != nil || s.Status == models.Draft {
		return err
	}
	if _, err := r.knowledge.Submit(ctx, author, doc.ID, nil); err != nil || s.Status == models.Pending {
		return err
	}
	if _, err := r.knowledge.Review(ctx, r.admin, doc.ID, nil, true, ""); err != nil {
		return err
	}
	if _, err := r.knowledge.Publish(ctx, r.people["editor"], doc.ID, nil); err != nil || s.Comment == "" {
		return err
	}
	if _, err := r.knowledge.AddComment(ctx, r.people["reader"], doc.ID, s.Comment); err != nil {
		return err
	}
	return r.knowledge.AddFavorite(ctx, r.people["reader"], doc.ID)
}
