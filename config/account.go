package config

import "slices"

// Account says what people may change in their own accounts.
type Account struct {
	EditableFields []string `mapstructure:"editable_fields"`
}

func accountFields() []string { return []string{"username", "name", "avatar", "email", "phone"} }

// Editable reports whether people may change a field themselves.
func (a Account) Editable(field string) bool { return slices.Contains(a.EditableFields, field) }

func (a Account) validate(found *problems) {
	for _, field := range a.EditableFields {
		found.oneOf("account.editable_fields", field, accountFields()...)
	}
}
