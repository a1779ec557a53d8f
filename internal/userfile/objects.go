package userfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"authcenter/models"
)

// objects turns JSON objects into rows, whether they are ours, Keycloak's, Auth0's or Django's.
type objects struct {
	file *File
	// fields remembers what keys mean; an unknown one means fieldCount.
	fields map[string]Field
}

const maxRememberedKeys = 1000

func (o *objects) fieldOf(key string) Field {
	field, remembered := o.fields[key]
	if !remembered {
		if field, remembered = fieldNamed(key); !remembered {
			field = fieldCount
		}
		if len(o.fields) < maxRememberedKeys {
			o.fields[strings.Clone(key)] = field
		}
	}
	return field
}

const secondFactorsLeft = "credentials other than a password, such as second factors, are not imported"

func (o *objects) row(number int, user gjson.Result) *Row {
	row := &Row{Number: number}
	if !user.IsObject() {
		row.Problem = models.InvalidParams.New("is not a JSON object")
		return row
	}
	for key, value := range user.ForEach {
		switch key.Str {
		case "profile", "fields":
			for key, value := range value.ForEach {
				o.take(row, key.Str, value)
			}
		case "attributes":
			o.takeAttributes(row, value)
		case "credentials":
			takeCredentials(row, value)
		case "requiredActions":
			if value.Get(`#(=="UPDATE_PASSWORD")`).Exists() {
				row.Cells[MustChangePassword] = "true"
			}
		case "serviceAccountClientId":
			row.Skip = "is a Keycloak service account: register an application in its place"
		case "custom_password_hash":
			// Auth0's other algorithms have a bare digest here, which is refused as a hash.
			row.set(PasswordHash, cmp.Or(value.Get("hash.value").Str, "unknown"), true)
		case "mfa_factors", "multifactor":
			if len(value.Array()) > 0 {
				row.Warning = secondFactorsLeft
			}
		default:
			o.take(row, key.Str, value)
		}
	}
	return row
}

func (o *objects) take(row *Row, key string, value gjson.Result) {
	field := o.fieldOf(key)
	text := trim(value.String())
	switch {
	case field == fieldCount:
		o.file.ignore(key)
	case field == Roles && value.IsArray():
		takeRoles(row, value)
	case value.Type == gjson.JSON:
		row.fail(field, "must be one value, not a list or an object")
	case text == "":
	case row.Cells[field] != "" && row.Cells[field] != text:
		row.fail(field, "is given twice, with different values")
	case field == Password:
		row.set(field, value.String(), true)
	case value.Type == gjson.Number:
		row.set(field, value.Raw, false)
	default:
		row.set(field, text, field != Phone)
	}
}

// takeRoles reads names, or grants as the API shows them. A limited grant must not come out as an unlimited one.
func takeRoles(row *Row, list gjson.Result) {
	row.Roles = []string{}
	for _, role := range list.Array() {
		if role.Get("expires_at").Str+role.Get("category_id").Str != "" {
			row.Warning = "roles with an expiry or a category are not imported"
		} else if role.IsObject() {
			row.Roles = append(row.Roles, cmp.Or(role.Get("role_name").Str, role.Get("name").Str))
		} else {
			row.Roles = append(row.Roles, role.String())
		}
	}
}

// takeAttributes reads Keycloak's attributes. Users can often edit their own, so none sets a right or a way in but the phone.
func (o *objects) takeAttributes(row *Row, attributes gjson.Result) {
	for key, values := range attributes.ForEach {
		field := o.fieldOf(key.Str)
		if field != Phone && field != Avatar && field != Department && field != Position {
			o.file.ignore("attributes." + key.Str)
		} else if all := values.Array(); len(all) > 0 && row.Cells[field] == "" {
			o.take(row, key.Str, all[0])
		}
	}
}

func takeCredentials(row *Row, credentials gjson.Result) {
	for _, credential := range credentials.Array() {
		switch kind := headingKey(credential.Get("type").Str); {
		case kind == "passwordhistory":
		case kind != "password":
			row.Warning = secondFactorsLeft
		case credential.Get("value").Str != "":
			row.set(Password, credential.Get("value").Str, true)
		case credential.Get("secretData").Exists():
			row.set(PasswordHash, keycloakHash(gjson.Parse(credential.Get("credentialData").String()), gjson.Parse(credential.Get("secretData").String())), true)
		case credential.Get("hashedSaltedValue").Exists():
			row.set(PasswordHash, keycloakHash(credential, credential), true)
		default:
			row.Warning = "the export has no password hash for this user: only `kc.sh export` writes them"
		}
		if credential.Get("temporary").Bool() {
			row.Cells[MustChangePassword] = "true"
		}
	}
}

// keycloakHash writes a Keycloak credential as a PHC string.
func keycloakHash(settings, secret gjson.Result) string {
	algorithm, iterations := settings.Get("algorithm").Str, settings.Get("hashIterations").String()
	key := cmp.Or(secret.Get("value").Str, secret.Get("hashedSaltedValue").Str)
	tail := strings.TrimRight(secret.Get("salt").Str, "=") + "$" + strings.TrimRight(key, "=")
	parameter := func(name, otherwise string) string {
		return cmp.Or(settings.Get("additionalParameters."+name+".0").String(), otherwise)
	}
	switch algorithm {
	case "bcrypt":
		return key
	case "argon2":
		version := map[string]int{"1.0": 16, "1.3": 19}[parameter("version", "1.3")]
		return fmt.Sprintf("$argon2%s$v=%d$m=%s,t=%s,p=%s$%s", parameter("type", "id"), version, parameter("memory", "7168"), iterations, parameter("parallelism", "1"), tail)
	}
	return fmt.Sprintf("$%s$i=%s$%s", algorithm, iterations, tail)
}
