package models

import "errors"

type reasoned struct {
	error
	reason string
	values []any
}

func (r *reasoned) Unwrap() error { return r.error }

// Because names the case more finely than its code does, so that a page can word it in the
// person's language. values are the names and values, in turn, that the wording fills in.
func (e *Error) Because(reason string, values ...any) error { return &reasoned{e, reason, values} }

// ReasonOf is the reason that Because was given, or empty.
func ReasonOf(err error) string {
	if named, ok := errors.AsType[*reasoned](err); ok {
		return named.reason
	}
	return ""
}

// ValuesOf is the values that Because was given.
func ValuesOf(err error) []any {
	if named, ok := errors.AsType[*reasoned](err); ok {
		return named.values
	}
	return nil
}
