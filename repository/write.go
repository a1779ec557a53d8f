package repository

import (
	"fmt"
	"strings"
	"time"

	"authcenter/models"
)

// Missing is the error for a document that does not exist in the tenant.
func Missing(noun string) error { return models.NotFound.New("No such %s.", noun) }

// Taken is the error for a write that a unique index refused. storedField is
// the index's last field; name_key stands for the name that it is folded from.
func Taken(noun, storedField string) error {
	return models.Conflict.Field(strings.TrimSuffix(storedField, "_key"), "is taken by another %s", noun)
}

// Stamp readies a new or changed document for writing.
func Stamp(doc interface{ Base() *models.Meta }, now time.Time) error {
	meta := doc.Base()
	if !meta.TenantID.Valid() {
		return fmt.Errorf("a %T has no tenant", doc)
	}
	if meta.ID == "" {
		meta.ID = models.NewID()
	}
	if meta.CreatedAt.IsZero() {
		meta.CreatedAt = now
	}
	meta.UpdatedAt = now
	meta.Rev++
	if deriver, ok := doc.(models.Deriver); ok {
		deriver.Derive()
	}
	return nil
}
