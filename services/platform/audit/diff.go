package audit

import "fmt"

// Diff gathers what an update changed, as the details of its event.
type Diff map[string]string

// Set applies a patch field, if it was sent, and notes the old and new value if they differ.
func Set[T comparable](diff Diff, field string, target, patch *T) {
	if patch == nil || *patch == *target {
		return
	}
	diff[field] = fmt.Sprintf("%q -> %q", fmt.Sprint(*target), fmt.Sprint(*patch))
	*target = *patch
}
