package search

import (
	"slices"
	"strings"
)

// maxGroups bounds the work that one query can ask of the store.
const maxGroups = 32

// Query gives the groups of terms of which a match has at least one each.
//
// In unspaced text every character must be in one of its two pairs, so 认证手册
// finds 认证中心使用手册. Symbols count only in a query that has nothing else.
func Query(text string) [][]string {
	var groups, symbols [][]string
	add := func(to *[][]string, pieces ...string) {
		group := make([]string, len(pieces))
		for i, piece := range pieces {
			group[i] = term(piece)
		}
		if len(*to) < maxGroups && !slices.ContainsFunc(*to, func(other []string) bool { return slices.Equal(other, group) }) {
			*to = append(*to, group)
		}
	}
	runs(normalize(text), func(of kind, run string) {
		switch paired := pairs(run); {
		case of == symbol:
			add(&symbols, run)
		case of == word || len(paired) == 0:
			add(&groups, run)
		default:
			// The first and last pairs are needed anyway, and cover two characters each.
			last := len(paired) - 1
			add(&groups, paired[0])
			for i := 1; i < last-1; i++ {
				add(&groups, paired[i], paired[i+1])
			}
			add(&groups, paired[last])
		}
	})
	if len(groups) == 0 {
		return symbols
	}
	return groups
}

// Words that make a question but say nothing of its subject.
var (
	fillerWords = strings.Fields(`a about an and any are as at be by can could did do does for from has have how i if in is it me my of on or our
		please s should t tell that the there this to us was we what when where which who why will with would you your`)
	fillerPhrases = strings.NewReplacer(
		"为什么", " ", "怎么样", " ", "是什么", " ", "什么是", " ", "什么", " ", "怎么", " ", "怎样", " ", "如何", " ", "哪些", " ", "哪里", " ",
		"请问", " ", "我们", " ", "可以", " ", "应该", " ", "是否", " ", "一下", " ", "吗", " ", "呢", " ", "的", " ")
)

// Keywords are the terms that say what a question is about.
func Keywords(question string) []string {
	var keywords, characters []string
	runs(fillerPhrases.Replace(normalize(question)), func(of kind, run string) {
		switch paired := pairs(run); {
		case of == word && !slices.Contains(fillerWords, run):
			keywords = append(keywords, run)
		case of == unspaced && len(paired) == 0:
			characters = append(characters, run)
		case of == unspaced:
			keywords = append(keywords, paired...)
		}
	})
	if len(keywords) == 0 {
		keywords = characters
	}
	var terms []string
	for _, keyword := range keywords {
		if indexed := term(keyword); len(terms) < maxGroups && !slices.Contains(terms, indexed) {
			terms = append(terms, indexed)
		}
	}
	return terms
}
