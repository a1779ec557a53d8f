package models

import "strings"

// CleanCode is a typed code without the differences that people do not see:
// case, full-width digits, spaces and hyphens.
func CleanCode(code string) string {
	return strings.NewReplacer(" ", "", "-", "").Replace(Fold(code))
}
