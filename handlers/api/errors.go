package api

import (
	"cmp"
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
	"github.com/danielgtaylor/huma/v2/validation"

	"authcenter/middleware/problem"
	"authcenter/models"
)

// huma is configured through package variables. Its own errors echo the request, passwords included.
func init() {
	huma.ValidateStrictCasing = true
	huma.DefaultArrayNullable = false
	huma.NewError = func(status int, message string, _ ...error) huma.StatusError {
		return &problem.Problem{Status: status, Detail: message}
	}
	huma.NewErrorWithContext = func(ctx huma.Context, status int, message string, errs ...error) huma.StatusError {
		return problem.From(humagin.Unwrap(ctx), translate(status, message, errs))
	}
	// In the voice of the services' own checks, which follows a field's name.
	for message, text := range map[*string]string{
		&validation.MsgUnexpectedProperty:       "is not a field of this request",
		&validation.MsgExpectedBoolean:          "must be true or false",
		&validation.MsgExpectedNumber:           "must be a number",
		&validation.MsgExpectedInteger:          "must be a whole number",
		&validation.MsgExpectedString:           "must be a string",
		&validation.MsgExpectedArray:            "must be a list",
		&validation.MsgExpectedObject:           "must be an object",
		&validation.MsgExpectedRFC3339DateTime:  "must be a time such as 2026-01-01T00:00:00Z",
		&validation.MsgExpectedBePattern:        "must be %s",
		&validation.MsgExpectedOneOf:            "must be one of %s",
		&validation.MsgExpectedMinimumNumber:    "must be at least %v",
		&validation.MsgExpectedMaximumNumber:    "must be at most %v",
		&validation.MsgExpectedMinLength:        "must have %d or more characters",
		&validation.MsgExpectedMaxLength:        "must have at most %d characters",
		&validation.MsgExpectedMaxItems:         "may hold at most %d items",
		&validation.MsgExpectedArrayItemsUnique: "must hold each item once",
	} {
		*message = text
	}
}

// maxFieldErrors keeps the reply to a body full of mistakes short.
const maxFieldErrors = 20

// translate turns what huma reports, of its own or from a handler, into one of our errors.
func translate(status int, message string, errs []error) error {
	switch {
	case status == http.StatusRequestEntityTooLarge:
		return models.TooLarge.New("The request body is too large.")
	case status == http.StatusUnsupportedMediaType:
		return models.InvalidParams.Field("body", "must be JSON: send Content-Type: application/json")
	case message == "cannot read request body":
		return unreadBody()
	case status >= http.StatusInternalServerError:
		return cmp.Or(errors.Join(errs...), errors.New(message))
	case len(errs) == 0:
		return models.InvalidParams.Field("body", "%s", message)
	}
	var checks models.Checks
	for _, err := range errs[:min(len(errs), maxFieldErrors)] {
		checks.Fail(describe(err))
	}
	return checks.Err()
}

func unreadBody() error { return models.InvalidParams.Field("body", "could not be read to its end") }

var missingProperty = regexp.MustCompile(`^expected required property (\S+) to be present$`)

// describe names the field of a validation error. It leaves the value out.
func describe(err error) (field, format string, message any) {
	detail, ok := errors.AsType[*huma.ErrorDetail](err)
	if !ok {
		return "body", "%s", wrongForm
	}
	_, field, _ = strings.Cut(detail.Location, ".")
	text := detail.Message
	if name, unfit := strings.CutPrefix(text, misfitPrefix); unfit {
		field, text = name, wrongForm
	}
	if name, repeated := strings.CutPrefix(text, repeatPrefix); repeated {
		field, text = name, "is given twice"
	}
	if missing := missingProperty.FindStringSubmatch(text); missing != nil {
		field, text = strings.TrimPrefix(field+"."+missing[1], "."), "is required"
	}
	return models.Clip(cmp.Or(field, "body"), 100), "%s", models.Clip(text, 300)
}

const (
	wrongForm = "has a value of the wrong form"
	// A value such as 1e2 passes the schema but not the decoder, and huma keeps only the text of that error.
	misfitPrefix = "misfit:"
	repeatPrefix = "repeat:"
)
