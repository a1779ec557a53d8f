package console

import (
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"authcenter/models"
)

// maxChangedLines keeps the page of a text that was rewritten small.
const maxChangedLines = 2000

// change is a part of a document that differs, with the message Label. Cut is set if lines are left out at its end.
type change struct {
	Label string
	Lines []changedLine
	Cut   bool
}

// changedLine is "added", "removed" or "kept", or a "gap" for the kept ones that are not shown.
type changedLine struct{ Kind, Text string }

// changesBetween compares everything that an edit can change.
func changesBetween(before, after *models.Edition) (changes []change) {
	for _, part := range []struct {
		label string
		text  func(*models.Edition) string
	}{
		{"document.title", func(e *models.Edition) string { return e.Title }},
		{"document.summary", func(e *models.Edition) string { return e.Summary }},
		{"document.category", func(e *models.Edition) string { return e.Category.Path }},
		{"nav.tags", tagNames},
		{"document.format", func(e *models.Edition) string { return e.ContentType }},
		{"document.attachments", func(e *models.Edition) string { return strings.Join(attachmentLines(e.Attachments), "\n") }},
		{"document.text", func(e *models.Edition) string { return e.Content }},
	} {
		if lines := changedLines(part.text(before), part.text(after)); len(lines) > 0 {
			changes = append(changes, change{part.label, window(lines, 1, maxChangedLines), len(lines) > maxChangedLines})
		}
	}
	return changes
}

func tagNames(edition *models.Edition) string {
	var names []string
	for _, tag := range edition.Tags {
		names = append(names, tag.Name)
	}
	slices.Sort(names)
	return strings.Join(names, "\n")
}

// wholeLines ends every line alike: a browser changes the line ends of a text that came through the API.
func wholeLines(text string) []byte {
	if text == "" {
		return nil
	}
	return []byte(strings.TrimSuffix(strings.ReplaceAll(text, "\r\n", "\n"), "\n") + "\n")
}

func changedLines(before, after string) (lines []changedLine) {
	kinds, begun := map[byte]string{'+': "added", '-': "removed", ' ': "kept"}, false
	for line := range strings.Lines(string(diff.Diff("", wholeLines(before), "", wholeLines(after)))) {
		switch {
		case line[0] == '@' && begun:
			lines = append(lines, changedLine{Kind: "gap"})
		case line[0] == '@':
			begun = true
		case begun:
			lines = append(lines, changedLine{kinds[line[0]], line[1 : len(line)-1]})
		}
		if len(lines) > maxChangedLines {
			break
		}
	}
	return lines
}
