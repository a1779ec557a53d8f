package console

import (
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"time"

	"authcenter/models"
)

// form draws the fields of one form. If it is the one that was sent, they hold what was typed and their errors.
type form struct {
	page *page
	name string
	sent url.Values
	// edits has each field send back what it was shown with.
	edits bool
}

// Fields begins a form that posts. Its name tells it from the others of the page.
func (p *page) Fields(name string) *form {
	f := &form{page: p, name: name}
	if p.Request.Method == http.MethodPost && p.Form("form") == name {
		f.sent = p.Request.PostForm
	}
	return f
}

// Edits is Fields for a form that changes the thing with an id, or makes a new one if that is empty.
func (p *page) Edits(name string, id models.ID) *form {
	f := p.Fields(name)
	f.edits = id != ""
	return f
}

// Filters begins a form whose values are in the address.
func (p *page) Filters() *form {
	f := &form{page: p, name: "filter"}
	if p.Request.Method == http.MethodGet {
		f.sent = p.Request.URL.Query()
	}
	return f
}

// Hidden is what every form that posts must hold.
func (f *form) Hidden() (template.HTML, error) {
	return f.page.part("hidden", data{"Page": f.page, "Form": f.name})
}

type option struct {
	Value, Label string
	Chosen       bool
}

type field struct {
	Page                         *page
	ID, Name, Label, Help, Error string
	Value                        string
	Options                      []option
	// Traits are such as type=email, required, wide, mono, unlabelled, example=TEXT and rows=4.
	Traits map[string]string
}

// field has the message label as its label, and label.help below it if that exists.
func (f *form) field(name, label string, traits []string) (field, error) {
	text, err := f.page.T(label)
	drawn := field{
		Page: f.page, ID: f.name + "-" + strings.ReplaceAll(name, ".", "-"), Name: name, Label: text, Traits: map[string]string{},
		Help: f.page.maybe(label+".help", "MinLength", f.page.PasswordMinLength()),
	}
	for _, trait := range traits {
		key, value, valued := strings.Cut(trait, "=")
		if drawn.Traits[key] = value; !valued {
			drawn.Traits[key] = key
		}
	}
	if f.sent != nil {
		drawn.Error = f.page.shownError.take(name)
	}
	return drawn, err
}

// texts is a stored value, or each of a list of them, as a form holds it.
func texts(value any) []string {
	if at, isTime := value.(*time.Time); isTime && at != nil {
		return []string{at.UTC().Format(time.DateOnly)}
	} else if isTime || value == nil {
		return nil
	}
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return []string{fmt.Sprint(value)}
	}
	all := make([]string, list.Len())
	for i := range all {
		all[i] = fmt.Sprint(list.Index(i))
	}
	return all
}

// Value is what was sent for a field, or else what is stored.
func (f *form) Value(name string, stored any) string {
	if f.sent.Has(name) {
		return f.sent.Get(name)
	}
	return strings.Join(texts(stored), "\n")
}

// Input is a box for text. With rows it has several lines, and a list fills one each. A password is never sent back.
func (f *form) Input(name, label string, value any, traits ...string) (template.HTML, error) {
	drawn, err := f.field(name, label, traits)
	if err != nil {
		return "", err
	}
	if drawn.Traits["type"] != "password" {
		drawn.Value = f.Value(name, value)
	}
	return f.draw("input", drawn, []string{strings.Join(texts(value), "\n")})
}

func (f *form) draw(kind string, drawn field, stored []string) (template.HTML, error) {
	control, err := f.page.part(kind, drawn)
	if err != nil || !f.edits {
		return control, err
	}
	was, err := f.page.part("was", data{"Name": drawn.Name, "Value": f.Value("was-"+drawn.Name, asShown(stored))})
	return control + was, err
}

// Select offers one of the options.
func (f *form) Select(name, label string, value any, options []option, traits ...string) (template.HTML, error) {
	return f.choose("select", name, label, value, f.sent.Has(name), options, traits)
}

// Boxes offers any of the options.
func (f *form) Boxes(name, label string, values any, options []option, traits ...string) (template.HTML, error) {
	return f.choose("boxes", name, label, values, f.sent != nil, options, traits)
}

// Box is a yes or no.
func (f *form) Box(name, label string, ticked bool, traits ...string) (template.HTML, error) {
	return f.choose("box", name, label, ticked, f.sent != nil, []option{{Value: "true"}}, traits)
}

func (f *form) choose(kind, name, label string, stored any, sent bool, options []option, traits []string) (template.HTML, error) {
	drawn, err := f.field(name, label, traits)
	if err != nil {
		return "", err
	}
	kept, shown := texts(stored), []string{}
	chosen := kept
	if sent {
		chosen = f.sent[name]
	}
	drawn.Options = slices.Clone(options)
	for i, offered := range options {
		if drawn.Options[i].Chosen = slices.Contains(chosen, offered.Value); slices.Contains(kept, offered.Value) {
			shown = append(shown, offered.Value)
		}
	}
	return f.draw(kind, drawn, shown)
}

// Choices are options with the messages KIND.VALUE; that of the empty value is KIND.none.
func (p *page) Choices(kind string, values ...string) []option {
	options := make([]option, len(values))
	for i, value := range values {
		if options[i] = (option{Value: value, Label: p.Word(kind, value)}); value == "" {
			options[i].Label = p.Word(kind, "none")
		}
	}
	return options
}

// ChoicesOf is Choices for a list.
func (p *page) ChoicesOf(kind string, values any) []option { return p.Choices(kind, texts(values)...) }

// Or puts an option for "none", with the message label, before the others.
func (p *page) Or(label string, options []option) ([]option, error) {
	text, err := p.T(label)
	return append([]option{{Label: text}}, options...), err
}

// Button is a form that is one button, and sends names and values in turn.
func (p *page) Button(address, label, class string, pairs ...any) (template.HTML, error) {
	return p.part("button", data{"Page": p, "Address": address, "Label": label, "Class": class, "Values": slices.Collect(slices.Chunk(pairs, 2))})
}

// Confirm is Button for what cannot be undone. It first asks with the messages LABEL.ask and LABEL.warn, which may use Name.
func (p *page) Confirm(address, label, class string, name any, pairs ...any) (template.HTML, error) {
	p.dialogs++
	return p.part("confirm", data{
		"Page": p, "ID": fmt.Sprint("confirm-", p.dialogs), "Address": address, "Label": label, "Class": class, "Name": name,
		"Values": slices.Collect(slices.Chunk(pairs, 2)),
	})
}
