package markup

import "strings"

// maxCost is about a second of converting.
const maxCost = 200_000_000

// cost estimates, in one pass, the steps that converting Markdown can take. The
// parser rescans a line for each of its markers, compares a paragraph's markers
// with each other, and walks every open quote and list for each line. So two
// megabytes of "[a](" would take hours.
func cost(markdown string) (steps int64) {
	var lines, deepest, inParagraph int64
	for line := range strings.Lines(markdown) {
		lines++
		if strings.Trim(line, " \t\r\n") == "" {
			inParagraph = 0
			continue
		}
		var inline int64
		for _, marker := range []string{"[", "<", "*", "_", "~", "`"} {
			inline += int64(strings.Count(line, marker))
		}
		nesting := int64(len(line) - len(strings.TrimLeft(line, " \t>-+*.)0123456789")))
		inParagraph, deepest = inParagraph+inline, max(deepest, nesting)
		steps += (inline+nesting)*int64(len(line)) + inline*inParagraph
	}
	return steps + deepest*lines
}
