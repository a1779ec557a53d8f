package search

import (
	"slices"
	"strings"

	"authcenter/internal/markup"
	"authcenter/models"
)

const (
	// maxTerms keeps the largest document within what MongoDB stores and indexes.
	maxTerms = 100_000
	// A term is frequent in a document that has it frequentFrom times; the maxFrequent commonest are kept.
	frequentFrom = 3
	maxFrequent  = 100
)

// Tally is the terms of a text in the order of their first use, and how often each occurs.
type Tally struct {
	Terms  []string
	Counts map[string]int
}

// Count tallies a text.
func Count(text string) Tally {
	tally, known := Tally{Counts: map[string]int{}}, map[string]string{}
	pieces(text, func(piece string) {
		indexed, seen := known[piece]
		if !seen {
			indexed = term(piece)
			known[piece] = indexed
		}
		if tally.Counts[indexed]++; tally.Counts[indexed] == 1 {
			tally.Terms = append(tally.Terms, indexed)
		}
	})
	return tally
}

// Index gives the terms of an edition's title and summary and, if asked, of its content.
func Index(edition *models.Edition, withContent bool) models.SearchTerms {
	title, summary := Count(edition.Title), Count(edition.Summary)
	var content Tally
	if withContent {
		content = Count(markup.Text(edition.ContentType, edition.Content))
	}
	var all, frequent []string
	all = append(all, title.Terms...)
	for _, term := range summary.Terms {
		if title.Counts[term] == 0 {
			all = append(all, term)
		}
	}
	for _, term := range content.Terms {
		if title.Counts[term] > 0 || summary.Counts[term] > 0 || len(all) == maxTerms {
			continue
		}
		if all = append(all, term); content.Counts[term] >= frequentFrom {
			frequent = append(frequent, term)
		}
	}
	slices.SortStableFunc(frequent, func(a, b string) int { return content.Counts[b] - content.Counts[a] })
	frequent = frequent[:min(len(frequent), maxFrequent)]
	return models.SearchTerms{All: list(all), Title: list(title.Terms), Summary: list(summary.Terms), Frequent: list(frequent), WithContent: withContent}
}

func list(terms []string) string { return " " + strings.Join(terms, " ") + " " }
