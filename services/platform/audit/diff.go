package audit

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"authcenter/models"
)

// The details that every action may have.
const (
	// TargetNameDetail is what the target was called at the time.
	TargetNameDetail = "target_name"
	// ChangesDetail is a JSON object that has a Change for each field that was changed.
	ChangesDetail = "changes"
)

// maxListText keeps a long list from swamping the log's pages. Its Change is whole.
const maxListText = 2000

// Diff gathers what an update changed, as the details of its event: each field as text for people, and all of them in ChangesDetail.
type Diff map[string]string

// Change is a field's old and new value.
type Change struct {
	From any `json:"from"`
	To   any `json:"to"`
}

// Set applies a patch field, if it was sent, and notes the old and new value if they differ.
func Set[T comparable](diff Diff, field string, target, patch *T) {
	if patch == nil || *patch == *target {
		return
	}
	diff.note(field, fmt.Sprintf("%q -> %q", fmt.Sprint(*target), fmt.Sprint(*patch)), Change{*target, *patch})
	*target = *patch
}

// SetList is Set for a list.
func SetList[T comparable](diff Diff, field string, target, patch *[]T) {
	if patch == nil || slices.Equal(*target, *patch) {
		return
	}
	diff.note(field, models.Clip(fmt.Sprintf("%v -> %v", *target, *patch), maxListText), Change{append([]T{}, *target...), append([]T{}, *patch...)})
	*target = *patch
}

func (d Diff) note(field, text string, change Change) {
	changes := d.Changes()
	changes[field] = change
	encoded, _ := json.Marshal(changes) // Fields are text, numbers, flags and lists of text.
	d[field], d[ChangesDetail] = text, string(encoded)
}

// Changes is empty for an event that changed no field, or that an earlier release recorded.
func (d Diff) Changes() map[string]Change {
	changes := map[string]Change{}
	_ = json.Unmarshal([]byte(d[ChangesDetail]), &changes)
	return changes
}

// Fields names, sorted, the fields that have a Change.
func (d Diff) Fields() []string { return slices.Sorted(maps.Keys(d.Changes())) }

// Added lists what a list of texts has gained.
func (d Diff) Added(field string) (added []string) {
	change := d.Changes()[field]
	before, _ := change.From.([]any)
	after, _ := change.To.([]any)
	for _, item := range after {
		if text, ok := item.(string); ok && !slices.Contains(before, item) {
			added = append(added, text)
		}
	}
	return added
}
