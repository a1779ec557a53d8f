package models

import "fmt"

// Message is something that a person is told. Its id is its English format, as in gettext: the
// API sends that text filled in, and a page looks the id up in web/messages.yaml.
type Message struct {
	ID   string
	Args []any
}

// Say makes a message. format must be a constant, or the test that each has a translation could not find it.
func Say(format string, args ...any) *Message { return &Message{ID: format, Args: args} }

// Error is the English text. A Message is the error of a function that cleans one field.
func (m *Message) Error() string { return fmt.Sprintf(m.ID, m.Args...) }
