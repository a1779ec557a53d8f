package repository

import "fmt"

// FormatVersion is the layout of stored data that this program reads and
// writes. Raising it takes a migration in each backend. New collections and
// indexes need none: they are created at start.
const FormatVersion = 1

// CheckFormat refuses a store that a newer program has written.
func CheckFormat(stored, supported int) error {
	if stored > supported {
		return fmt.Errorf("the store has format version %d, but this program knows only up to %d: run a newer AuthCenter; nothing was changed", stored, supported)
	}
	return nil
}
