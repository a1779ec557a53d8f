// Package console is the web console: a person's account, the knowledge base and administration.
// Each page calls the services that the API calls, behind the access that the API's route has.
package console

import (
	"net/http"
	"slices"
	"strings"

	"authcenter/config"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/access/application"
	"authcenter/services/access/authz"
	"authcenter/services/access/rbac"
	"authcenter/services/knowledge"
	"authcenter/services/knowledge/assistant"
	"authcenter/services/operations/explain"
	"authcenter/services/operations/report"
	"authcenter/services/operations/threat"
	"authcenter/services/people/account"
	"authcenter/services/people/userimport"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/idempotency"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/tenant"
	"authcenter/services/tokens/session"
)

// Console holds what the pages call.
type Console struct {
	Config       *config.Config
	Clock        models.Clock
	Authz        *authz.Service
	Accounts     *account.Service
	Sessions     *session.Service
	RBAC         *rbac.Service
	Tenants      *tenant.Service
	Applications *application.Service
	Registry     *application.Registry
	Keys         *keys.Ring
	Knowledge    *knowledge.Service
	Assistant    *assistant.Service
	Sync         *datasync.Service
	Audit        *audit.Recorder
	Transfer     *userimport.Service
	Threats      *threat.Service
	Reports      *report.Service
	Explanations *explain.Service
	Retries      *idempotency.Service
}

// Who may open what. Where a right is needed only somewhere, or none, the service decides on the thing itself.
var (
	signedIn         = middleware.SignedIn()
	readDocuments    = middleware.NeedsSomewhere(models.ReadDocuments)
	searchDocuments  = middleware.NeedsSomewhere(models.SearchDocuments)
	createDocuments  = middleware.NeedsSomewhere(models.CreateDocuments)
	updateDocuments  = middleware.NeedsSomewhere(models.UpdateDocuments)
	approveDocuments = middleware.NeedsSomewhere(models.ApproveDocuments)
	publishDocuments = middleware.NeedsSomewhere(models.PublishDocuments)
	deleteDocuments  = middleware.NeedsSomewhere(models.DeleteDocuments)
	writeComments    = middleware.NeedsSomewhere(models.WriteComments)
	keepFavorites    = middleware.NeedsSomewhere(models.KeepFavorites)
	manageCategories = middleware.NeedsSomewhere(models.ManageCategories).For(models.ReadCategories)
	createCategories = manageCategories.For(models.CreateCategories)
	updateCategories = manageCategories.For(models.UpdateCategories)
	deleteCategories = manageCategories.For(models.DeleteCategories)
	createTags       = middleware.NeedsSomewhere(models.CreateTags)
	manageTags       = middleware.NeedsSomewhere(models.ManageTags).For(models.UpdateTags)
	useAssistant     = middleware.NeedsSomewhere(models.UseAssistant)
	readUsers        = middleware.Needs(models.ReadUsers)
	manageUsers      = middleware.Needs(models.ManageUsers).For(models.UpdateUsers)
	createUsers      = manageUsers.For(models.CreateUsers)
	deleteUsers      = manageUsers.For(models.DeleteUsers)
	exportUsers      = manageUsers.For(models.ReadUsers)
	readRoles        = middleware.Needs(models.ManageRoles).For(models.ReadRoles)
	createRoles      = readRoles.For(models.CreateRoles, models.ReadRoles)
	updateRoles      = readRoles.For(models.UpdateRoles, models.ReadRoles)
	deleteRoles      = readRoles.For(models.DeleteRoles)
	readPolicies     = readRoles.ForRecovery()
	configure        = middleware.Needs(models.ConfigureSystem)
	readReports      = configure.For(models.ReadUsers)
	operate          = middleware.Operator()
)

type handler func(*request) error

// Route is a page, or the target of a form.
type Route struct {
	// Path is below /console. Each parameter in it is an id.
	Method, Path string
	serve        handler
	limits       router.Policy
	// keepsText gives a long text back to its writer when nothing else can be shown.
	keepsText bool
	// repeatable is for a form that stays on its page, such as a download, and may be sent again as it is.
	repeatable bool
	// large, if set, tells those whose form may be larger than usual. It is asked before the form is read.
	large func(*Console, *pages.Visit) (bool, error)
}

type table []*Route

// get adds a page, and returns it with its guard, for a form to fall back on.
func (t *table) get(path string, access middleware.Access, show handler) handler {
	route := &Route{Method: http.MethodGet, Path: path, serve: guarded(access, show)}
	*t = append(*t, route)
	return route.serve
}

// post adds the target of a form. If act is refused, again shows the form with the reason and what was typed.
func (t *table) post(path string, access middleware.Access, act, again handler) *Route {
	route := &Route{Method: http.MethodPost, Path: path}
	route.serve = guarded(access, func(r *request) (err error) {
		if route.repeatable {
			err = act(r)
		} else {
			err = r.once(act)
		}
		if err == nil || models.CodeOf(err) == models.Internal {
			return err
		}
		r.failure = err
		return again(r)
	})
	*t = append(*t, route)
	return route
}

func (t *table) last() *Route { return (*t)[len(*t)-1] }

// form adds a page whose form posts to the page's own address.
func (t *table) form(path string, access middleware.Access, show, act handler) handler {
	page := t.get(path, access, show)
	t.post(path, access, act, page)
	return page
}

func guarded(access middleware.Access, serve handler) handler {
	return func(r *request) error {
		if err := access.Admit(r.ctx, r.Authz, r.actor); err != nil {
			return err
		}
		return serve(r)
	}
}

// Routes lists everything that the console serves.
func (c *Console) Routes() []*Route {
	var t table
	t.account()
	t.documents()
	t.categories()
	t.tags()
	t.assistant(c.Config.AI.Timeout + c.Config.Server.RequestTimeout)
	t.users()
	t.transfer()
	t.roles()
	t.holders()
	t.policies()
	t.applications()
	t.tenants()
	t.keys()
	t.overview()
	t.audit()
	t.incidents()
	return t
}

// Mount adds the pages.
func (c *Console) Mount(site *pages.Site) {
	for _, route := range c.Routes() {
		serve := func(v *pages.Visit) error { return c.serve(v, route) }
		switch path := pages.HomePage + route.Path; {
		case route.large != nil:
			site.PostLarge(path, route.limits, func(v *pages.Visit) (bool, error) { return route.large(c, v) }, serve)
		case route.Method == http.MethodPost:
			site.HandleWith(route.Method, path, route.limits, site.Protect(serve))
		default:
			site.HandleWith(route.Method, path, route.limits, serve)
		}
	}
}

// signedInWith reports whether the browser is signed in as someone with one of the accesses.
func (c *Console) signedInWith(v *pages.Visit, accesses ...middleware.Access) (bool, error) {
	caller, err := v.SignedIn()
	return caller != nil && slices.ContainsFunc(accesses, c.request(v, caller).may), err
}

func (c *Console) serve(v *pages.Visit, route *Route) error {
	v.KeepLocale()
	caller, err := v.SignedIn()
	r := c.request(v, caller)
	switch {
	case err != nil:
	case caller != nil:
		err = r.run(route)
	case route.Method == http.MethodPost:
		err = models.TokenRevoked.New("The session has ended.")
	default:
		return r.askToSignIn()
	}
	switch {
	case err == nil || v.Writer().Written():
		return nil
	case route.keepsText || caller == nil && route.Method == http.MethodPost:
		return r.rescue(err)
	case caller == nil:
		return err
	}
	r.failure, r.query = err, &input{}
	return r.show("error", nil)
}

func (r *request) run(route *Route) error {
	for part := range strings.SplitSeq(route.Path, "/") {
		if name, isID := strings.CutPrefix(part, ":"); isID && !models.ID(r.Param(name)).Valid() {
			return models.NotFound.New("No such page.")
		}
	}
	return route.serve(r)
}
