package models

import "errors"

type reasoned struct {
	error
	reason string
}

func (r reasoned) Unwrap() error { return r.error }

// Because names the case more finely than its code does, so that a page can word it in the person's language.
func (e *Error) Because(reason string) error { return reasoned{e, reason} }

// ReasonOf is what Because was given, or empty.
func ReasonOf(err error) string {
	named, _ := errors.AsType[reasoned](err)
	return named.reason
}
