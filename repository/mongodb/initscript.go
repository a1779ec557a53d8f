package mongodb

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"slices"
	"text/template"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

//go:embed initscript.js.tmpl
var initScriptTemplate string

// InitScript is scripts/mongo-init.js, built from the index and seed
// definitions that the server uses.
func InitScript() ([]byte, error) {
	indexes := map[string][]bson.D{}
	for _, s := range specs() {
		indexes[s.Name] = s.definitions()
	}
	seeds := map[string]map[string][]any{}
	for _, locale := range []string{"en", models.Chinese} {
		seed := map[string][]any{repository.TenantCollection.Name: {models.NewDefaultTenant()}}
		for _, permission := range models.BuiltInPermissions(locale) {
			seed[repository.PermissionCollection.Name] = append(seed[repository.PermissionCollection.Name], permission)
		}
		for _, role := range models.BuiltInRoles(locale) {
			seed[repository.RoleCollection.Name] = append(seed[repository.RoleCollection.Name], role)
		}
		seeds[locale] = seed
	}
	script, err := template.New("init").Funcs(template.FuncMap{"json": scriptLiteral}).Parse(initScriptTemplate)
	if err != nil {
		return nil, err
	}
	steps, err := json.Marshal(repository.StepNames(repository.AllSteps()))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = script.Execute(&out, map[string]any{
		"FormatVersion": repository.FormatVersion, "MetaCollection": metaCollection, "FormatID": formatID,
		"Steps": string(steps), "Indexes": indexes, "Seeds": seeds,
	})
	return out.Bytes(), err
}

// scriptLiteral writes a document as it is stored, less the Meta that the script fills in.
func scriptLiteral(value any) (string, error) {
	if deriver, ok := value.(models.Deriver); ok {
		deriver.Derive()
	}
	document, err := toDocument(value)
	if err != nil {
		return "", err
	}
	document = slices.DeleteFunc(document, func(field bson.E) bool {
		return slices.Contains([]string{"_id", "tenant_id", "created_at", "updated_at", "rev"}, field.Key)
	})
	literal, err := bson.MarshalExtJSON(document, false, false)
	return string(literal), err
}
