package console

import (
	"context"
	"strings"

	"authcenter/handlers/pages"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/tokens/session"
)

const (
	pageSize = 20
	maxPage  = 1_000_000
)

// request is one visit to the console. Its caller is nil only on the way to the sign-in page.
type request struct {
	*pages.Visit
	*Console
	ctx         context.Context
	caller      *session.Caller
	actor       *authz.Subject
	tenant      models.ID
	query, form *input
	// failure is why the form that was sent is shown again.
	failure error
}

func (c *Console) request(v *pages.Visit, caller *session.Caller) *request {
	r := &request{Visit: v, Console: c, ctx: v.Context(), caller: caller, query: &input{values: v.Request.URL.Query()}, form: &input{values: v.Request.PostForm}}
	// A new thing has no stored values to fall back on.
	r.form.whole = strings.HasSuffix(r.here(), "/new")
	if caller != nil {
		r.actor, r.tenant = caller.Subject, caller.Tenant.ID
	}
	return r
}

// id is the thing that the page is about, or empty on the page for a new one.
func (r *request) id() models.ID { return models.ID(r.Param("id")) }

func (r *request) may(access middleware.Access) bool { return access.Allows(r.ctx, r.Authz, r.actor) }

// here is the request's path below the public URL: the router has taken any sub-path off.
func (r *request) here() string { return r.Request.URL.Path }

// askToSignIn comes back to a page afterwards.
func (r *request) askToSignIn() error {
	journey := r.Returning()
	if r.here() != pages.HomePage {
		journey.Next = strings.TrimSuffix(r.here()+"?"+r.Request.URL.RawQuery, "?")
	}
	return r.AskToSignIn(journey)
}

// done goes to a page of the console that shows the message done.WHAT, unless there is an error.
func (r *request) done(err error, what, path string) error {
	if err != nil {
		return err
	}
	path, fragment, hasFragment := strings.Cut(path, "#")
	address := models.WithQuery(r.Path(pages.HomePage+path), map[string]string{"done": what})
	if hasFragment {
		address += "#" + fragment
	}
	return r.Redirect(address)
}

// paging is the page of a list that the address asks for.
func (r *request) paging(sort string) repository.ListQuery {
	return repository.ListQuery{Page: r.query.number("page", 1, maxPage, 1), PageSize: pageSize, Q: r.query.short("q", 200), Sort: sort}
}

// window is one page of a list that is in memory.
func window[T any](items []T, page, size int) []T {
	start := min((page-1)*size, len(items))
	return items[start:min(start+size, len(items))]
}
