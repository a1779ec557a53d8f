package search

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"authcenter/internal/markup"
	"authcenter/models"
)

const (
	// passageBytes is about 300 English words, or 600 Chinese characters.
	passageBytes = 1800
	// saturation is BM25's k1: how soon repeating a term stops counting.
	saturation = 1.2
	// titleBonus is how many occurrences in the text a term in the title is worth.
	titleBonus = 2
)

// BestPassages cites each document by its passage that best matches the terms, the
// best document first. Terms count for more the fewer of these passages have them.
func BestPassages(docs []*models.Document, terms []string) []models.Citation {
	type passage struct {
		models.Citation
		counts []float64
		score  float64
	}
	var passages []*passage
	holders := make([]float64, len(terms))
	for _, doc := range docs {
		title := Count(doc.Title)
		for _, text := range split(doc.Summary + "\n\n" + markup.Text(doc.ContentType, doc.Content)) {
			tally, found := Count(text), &passage{Citation: models.Citation{ID: doc.ID, Title: doc.Title, Passage: text}}
			for i, term := range terms {
				count := float64(tally.Counts[term] + titleBonus*title.Counts[term])
				found.counts, holders[i] = append(found.counts, count), holders[i]+min(count, 1)
			}
			passages = append(passages, found)
		}
	}
	for _, p := range passages {
		for i, count := range p.counts {
			p.score += math.Log(1+float64(len(passages))/max(holders[i], 1)) * count / (count + saturation)
		}
	}
	slices.SortStableFunc(passages, func(a, b *passage) int { return cmp.Compare(b.score, a.score) })
	var best []models.Citation
	for _, p := range passages {
		if p.score > 0 && !slices.ContainsFunc(best, func(cited models.Citation) bool { return cited.ID == p.ID }) {
			best = append(best, p.Citation)
		}
	}
	return best
}

// split cuts a text into passages, at the strongest break in the second half of each. An empty text is one passage.
func split(text string) []string {
	var passages []string
	for text = strings.TrimSpace(text); len(text) > passageBytes; {
		end := passageBytes
		for !utf8.RuneStart(text[end]) {
			end--
		}
		for _, boundary := range []string{"\n\n", "\n", "。", ". ", " "} {
			if at := strings.LastIndex(text[:end], boundary); at > passageBytes/2 {
				end = at + len(boundary)
				break
			}
		}
		passages, text = append(passages, strings.TrimSpace(text[:end])), strings.TrimSpace(text[end:])
	}
	return append(passages, text)
}
