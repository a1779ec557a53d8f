package console

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge"
	"authcenter/services/operations/explain"
	"authcenter/services/people/login"
)

const (
	titleMatches       = 50
	listedApplications = 1000
)

// verdict is an answer with its question.
type verdict struct {
	explain.Answer
	User  *models.User
	Asked models.Right
	// General is set if the knowledge base would apply more rules to a real document.
	General bool
}

// decide asks about the user, context and sign-in that a form names, with a draft policy if there is one.
func (r *request) decide(in *input, right models.Right, draft *models.Policy) (*verdict, error) {
	return r.answer(in, explain.Question{Right: right}, draft)
}

func (r *request) answer(in *input, question explain.Question, draft *models.Policy) (*verdict, error) {
	if text := in.short("context", 8192); text != "" && json.Unmarshal([]byte(text), &question.Context) != nil {
		in.Fail("context", "must be a JSON object")
	}
	user, err := r.Accounts.Named(r.ctx, r.tenant, in.short("user", 320))
	if errors.Is(err, models.NotFound) {
		in.Fail("user", "names no user")
	} else if err != nil {
		return nil, err
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	subject, err := r.Authz.SubjectOf(r.ctx, user)
	if err != nil {
		return nil, err
	}
	methods := []string{login.ByPassword}
	if in.has("mfa") {
		methods = append(methods, login.ByOTP, login.MultiFactor)
	}
	if subject = subject.JustSignedIn(methods); draft != nil {
		subject = subject.Trying(draft)
	}
	answer, err := r.Explanations.Ask(r.ctx, r.actor, subject, question)
	if err != nil {
		return nil, err
	}
	general := question.DocumentID == "" && question.Resource == models.ReadDocuments.Resource && question.Right != models.CreateDocuments
	return &verdict{answer, user, question.Right, general && answer.Allowed}, nil
}

func (r *request) explain() error {
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return err
	}
	apps, err := r.Applications.List(r.ctx, r.tenant, repository.ListQuery{Page: 1, PageSize: listedApplications, Sort: "name"})
	if err != nil {
		return err
	}
	shown := data{
		"Permissions":  r.actor.TenantPermissions(),
		"Categories":   categoryOptions(outline, func(knowledge.Heading) bool { return true }),
		"Applications": optionsOf(apps.Items, func(app *models.Application) (models.ID, string) { return app.ID, app.Name }),
	}
	if r.query.has("right") {
		shown["Verdict"], r.failure = r.check(shown)
	}
	return r.show("explain", shown)
}

// check answers the form. If a title fits several documents, it offers them in shown.
func (r *request) check(shown data) (*verdict, error) {
	in := r.query
	question := explain.Question{CategoryID: in.id("category_id"), ApplicationID: in.id("application_id")}
	if question.ApplicationID == "" {
		resource, action, _ := strings.Cut(models.Fold(in.short("right", 129)), ":")
		if question.Right = models.NewRight(resource, action); question.Resource == "" || question.Action == "" {
			in.Fail("right", "must be a resource and an action, such as knowledge:READ")
		}
	}
	if title := in.short("document", 2048); title != "" {
		found, sure, err := r.documentsCalled(title)
		if err != nil {
			return nil, err
		}
		chosen := slices.IndexFunc(found, func(doc *models.Document) bool { return sure || doc.ID == in.id("document_id") })
		switch {
		case len(found) == 0:
			in.Fail("document", "names no document that you may read")
		case chosen < 0:
			in.Fail("document_id", "is required")
		default:
			question.DocumentID = found[chosen].ID
		}
		if !sure {
			shown["Documents"] = optionsOf(found, describeDocument)
		}
	}
	return r.answer(in, question, nil)
}

func describeDocument(doc *models.Document) (models.ID, string) {
	facts := []string{doc.Title, doc.Category.Name, doc.Author.Label(), doc.CreatedAt.Format("2006-01-02")}
	return doc.ID, strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), " · ")
}

var documentAddress = regexp.MustCompile(`(?:^|/documents/)([[:xdigit:]]{24})(?:$|[/?#])`)

// documentsCalled finds, among those that the actor sees, the document with an address or a title, or else some that may be meant.
func (r *request) documentsCalled(text string) (found []*models.Document, sure bool, err error) {
	if match := documentAddress.FindStringSubmatch(text); match != nil {
		doc, err := r.Knowledge.Head(r.ctx, r.actor, models.ID(strings.ToLower(match[1])))
		if errors.Is(err, models.NotFound) {
			return nil, false, nil
		}
		return []*models.Document{doc}, true, err
	}
	page, err := r.Knowledge.Documents(r.ctx, r.actor, knowledge.Listing{}, repository.ListQuery{Page: 1, PageSize: titleMatches, Q: models.Clip(text, 200)})
	exact := slices.DeleteFunc(slices.Clone(page.Items), func(doc *models.Document) bool { return models.Fold(doc.Title) != models.Fold(text) })
	if len(exact) > 0 {
		return exact, len(exact) == 1, err
	}
	return page.Items, false, err
}
