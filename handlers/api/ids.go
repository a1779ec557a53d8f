package api

import (
	"encoding/json"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/models"
)

const idPattern = "^[0-9a-fA-F]{24}$"

// ID is an id in a request.
type ID string

// Schema implements huma.SchemaProvider.
func (ID) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Pattern: idPattern, PatternDescription: "an id of 24 hex digits", Examples: []any{"6766401d9f3a5c0e8b7d2a41"}}
}

// Stored is the id as the stores know it.
func (id ID) Stored() models.ID { return models.ID(strings.ToLower(string(id))) }

// storedIDs keeps a list that was not sent apart from an empty one.
func storedIDs(ids []ID) []models.ID {
	if ids == nil {
		return nil
	}
	return Views(ids, ID.Stored)
}

// OptionalID is a reference for which null, like "", means "none".
type OptionalID struct {
	// Value is nil if the field was not sent.
	Value *models.ID
}

// UnmarshalJSON implements json.Unmarshaler.
func (o *OptionalID) UnmarshalJSON(data []byte) error {
	var id ID
	err := json.Unmarshal(data, &id)
	o.Value = new(id.Stored())
	return err
}

// Schema implements huma.SchemaProvider.
func (OptionalID) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Nullable: true, Pattern: "^([0-9a-fA-F]{24})?$", PatternDescription: "an id of 24 hex digits, or null"}
}

// sentIDs is storedIDs for a patch that takes a pointer.
func sentIDs(ids *[]ID) *[]models.ID {
	if ids == nil {
		return nil
	}
	return new(Views(*ids, ID.Stored))
}
