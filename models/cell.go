package models

import "strings"

// CellText keeps a spreadsheet from running a CSV cell as a formula, by a leading apostrophe.
func CellText(text string) string {
	// Full-width signs count too: Chinese and Japanese spreadsheets take them alike.
	if bare := Fold(text); bare != "" && strings.ContainsRune("=+-@'", rune(bare[0])) || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
