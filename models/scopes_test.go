package models_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
)

// fill gives every field a value, so that the test knows of each one that is added later.
func fill(value reflect.Value) {
	switch kind := value.Kind(); {
	case value.Type() == reflect.TypeFor[time.Time]():
		value.Set(reflect.ValueOf(time.Unix(1, 0)))
	case kind == reflect.Struct:
		for _, field := range value.Fields() {
			fill(field)
		}
	case kind == reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		fill(value.Elem())
	case kind == reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
	case kind == reflect.Map:
		value.Set(reflect.MakeMap(value.Type()))
	case kind == reflect.Bool:
		value.SetBool(true)
	case kind == reflect.String:
		value.SetString("x")
	default:
		value.Set(reflect.ValueOf(1).Convert(value.Type()))
	}
}

func filled(value reflect.Value) (names []string) {
	for field, inner := range value.Fields() {
		if field.Anonymous {
			names = append(names, filled(inner)...)
		} else if !inner.IsZero() {
			names = append(names, field.Name)
		}
	}
	return names
}

func TestAnApplicationLearnsOnlyWhatIsListed(t *testing.T) {
	var user models.User
	fill(reflect.ValueOf(&user).Elem())
	always := []string{"ID", "TenantID", "CreatedAt", "UpdatedAt", "Rev", "Roles", "MustChangePassword", "TOTP", "Username", "Status"}
	for name, c := range map[string]struct{ scopes, more []string }{
		"openid alone": {[]string{"openid"}, nil},
		"profile":      {[]string{"profile"}, []string{"Profile", "LoginHistory", "Locale"}},
		"email":        {[]string{"email"}, []string{"Email", "EmailVerified"}},
		"phone":        {[]string{"phone"}, []string{"Phone", "ProvenPhone"}},
		"no limit":     {nil, []string{"Profile", "LoginHistory", "Locale", "Email", "EmailVerified", "Phone", "ProvenPhone"}},
	} {
		t.Run(name, func(t *testing.T) {
			seen := (&models.Application{AllowedScopes: c.scopes}).Sees(&user)
			assert.ElementsMatch(t, append(c.more, always...), filled(reflect.ValueOf(*seen)))
			assert.Zero(t, *seen.TOTP)
		})
	}
}
