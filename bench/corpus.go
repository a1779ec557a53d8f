package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"authcenter/app"
	"authcenter/internal/search"
	"authcenter/models"
)

const (
	corpusDocuments  = 100_000
	corpusCategories = 2_000
	corpusTags       = 5_000
	corpusAuthors    = 200
	vocabulary       = 50_000
	// everywhere is a word that every document has.
	everywhere = "ubiquitous"
)

// corpus is a made-up knowledge base. Its words follow Zipf's law, as those of real text do.
type corpus struct {
	categories []models.CategoryRef
	// The first tag is on every second document.
	tags    []models.TagRef
	authors []models.Person
}

// zipf draws a rank from 1 to n, each with a probability of about 1/rank.
func zipf(random *rand.Rand, n int) int { return int(math.Pow(float64(n+1), random.Float64())) }

// word is the word of a rank. Every tenth is Chinese.
func word(rank int) string {
	if rank%10 == 0 {
		return string([]rune{0x4E00 + rune(rank/10%2503), 0x4E00 + rune(rank/10*7%2521)})
	}
	var spelt []byte
	for ; rank > 0; rank /= 50 {
		spelt = append(spelt, "bdfgklmnpr"[rank%10], "aeiou"[rank%50/10])
	}
	return string(spelt) + "x"
}

func words(random *rand.Rand, n int) string {
	drawn := make([]string, n)
	for i := range drawn {
		drawn[i] = word(zipf(random, vocabulary))
	}
	return strings.Join(drawn, " ")
}

func (r *Run) seedCorpus(instance *app.App, authors []models.Person) *corpus {
	c, meta := &corpus{authors: authors, tags: make([]models.TagRef, corpusTags)}, models.Meta{TenantID: instance.DefaultTenant}
	// Ten categories at the top, and six below each until there are enough.
	categories := make([]*models.Category, corpusCategories)
	for i := range categories {
		categories[i] = &models.Category{Meta: meta, Name: fmt.Sprint("Category ", i), Status: models.Active}
		if categories[i].ID = models.NewID(); i >= 10 {
			categories[i].ParentID = categories[(i-10)/6].ID
		}
	}
	tree := models.NewCategoryTree(categories)
	for _, category := range categories {
		c.categories = append(c.categories, tree.Get(category.ID).Ref())
	}
	tags := make([]*models.Tag, corpusTags)
	for i := range tags {
		tags[i] = &models.Tag{Meta: meta, Name: word(i + 1), Color: "#6b7280", CreatedBy: authors[0].ID, CreatedByName: authors[0].Label()}
		tags[i].ID = models.NewID()
		c.tags[i] = tags[i].Ref()
	}

	const batch = 250
	published := make([]map[models.ID]int64, corpusDocuments/batch)
	InParallel(len(published), func(n int) error {
		random, docs := rand.New(rand.NewPCG(1, uint64(n))), make([]*models.Document, batch)
		published[n] = map[models.ID]int64{}
		for i := range docs {
			docs[i] = c.document(random, n*batch+i)
			if docs[i].Meta = meta; docs[i].Status == models.Published {
				for _, id := range append(docs[i].TagIDs(), docs[i].Category.ID) {
					published[n][id]++
				}
			}
		}
		return instance.Store.Documents.CreateAll(r.Ctx, docs)
	})
	count := func(id models.ID) (sum int64) {
		for _, tally := range published {
			sum += tally[id]
		}
		return sum
	}
	InParallel(corpusCategories, func(i int) error {
		category := tree.Ordered[i]
		category.DocumentCount = count(category.ID)
		return instance.Store.Categories.Create(r.Ctx, category)
	})
	InParallel(corpusTags, func(i int) error {
		tags[i].UsageCount = count(tags[i].ID)
		return instance.Store.Tags.Create(r.Ctx, tags[i])
	})
	return c
}

// document makes the nth document: about 80 words, and one in ten a draft.
func (c *corpus) document(random *rand.Rand, n int) *models.Document {
	author := c.authors[random.IntN(len(c.authors))]
	doc := &models.Document{Status: models.Published, Version: 1, Author: author, Edition: models.Edition{
		Title: words(random, 5), Summary: words(random, 12), Content: words(random, 64) + " " + everywhere, ContentType: models.Markdown,
		Category: c.categories[random.IntN(len(c.categories))], Tags: []models.TagRef{c.tags[zipf(random, corpusTags-1)]}, Editor: author,
	}}
	if n%2 == 0 {
		doc.Tags = append(doc.Tags, c.tags[0])
	}
	if random.IntN(10) == 0 {
		doc.Status = models.Draft
	}
	doc.Stats.ViewCount, doc.Search = int64(zipf(random, 10_000)), search.Index(&doc.Edition, true)
	return doc
}
