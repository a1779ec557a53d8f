package authz

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
)

// Routes take an id in either letter case, so a decision must too. Ids are brought to
// their stored form here, in the question and in conditions alike.

// storedID is text in the form that the stores know, if it is a spelling of an id.
func storedID(text string) (string, bool) {
	const digits = len(models.SystemTenant)
	id := strings.TrimSpace(text)
	if len(id) != digits {
		return text, false
	}
	if id = strings.ToLower(id); !models.ID(id).Valid() {
		return text, false
	}
	return id, true
}

func (r Request) id(attribute string) string {
	id, _ := storedID(r.text(attribute))
	return id
}

var idLiteral = regexp.MustCompile(`['"][[:xdigit:]]{24}['"]`)

func withStoredIDs(condition string) string {
	return idLiteral.ReplaceAllStringFunc(condition, strings.ToLower)
}

// namesID reports whether an attribute is called like one that holds ids.
func namesID(attribute string) bool {
	return attribute == "id" || strings.HasSuffix(attribute, "_id") || strings.HasSuffix(attribute, "_ids")
}

// respell gives the stored form of a text that stands where an id does, or that a condition could compare
// with one. Any other stays as it is: a serial number may have 24 hex digits too.
func (s *Subject) respell(text string, isID bool) string {
	id, ok := storedID(text)
	if !ok || id == text {
		return text
	}
	mentioned := func(p compiledPolicy) bool {
		return p.broken == nil && slices.Contains(p.condition.Vocabulary.Strings, id)
	}
	if isID || id == string(s.User.ID) || slices.ContainsFunc(s.policies, mentioned) {
		return id
	}
	return text
}

// respellAll is respell for a JSON value, which it leaves unchanged.
func (s *Subject) respellAll(value any, isID bool) any {
	switch typed := value.(type) {
	case string:
		if text := s.respell(typed, isID); text != typed {
			return text
		}
	case []any:
		list := make([]any, len(typed))
		for i, item := range typed {
			list[i] = s.respellAll(item, isID)
		}
		return list
	case map[string]any:
		fields := maps.Clone(typed)
		for name, field := range typed {
			fields[name] = s.respellAll(field, namesID(name))
		}
		return fields
	}
	return value
}
