package models

import "cmp"

// Person is the copy of a user that documents and comments carry. Of a deleted
// user only the id and the department stay. Addresses are left out, since every reader sees it.
type Person struct {
	ID         ID     `json:"id"`
	Username   string `json:"username"`
	Name       string `json:"name"`
	Department string `json:"department"`
	// Application is set if this is an application acting for itself, and no stored user.
	Application bool `json:"application,omitempty"`
}

// Person is the copy of the user.
func (u *User) Person() Person {
	return Person{ID: u.ID, Username: u.Username, Name: u.Profile.Name, Department: u.Profile.Department}
}

// Label is the one name that stands for the person.
func (p Person) Label() string { return cmp.Or(p.Username, p.Name) }
