// Package search turns documents and queries into terms. Both stores index these
// terms and nothing else, so they find and rank alike.
package search

import (
	"hash/fnv"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/english"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// kind is how a run of characters becomes terms.
type kind int

const (
	blank kind = iota
	// word is one term.
	word
	// unspaced text, such as Chinese, marks no words: its terms are its characters and their pairs.
	unspaced
	// symbol is a term for each character.
	symbol
)

func kindOf(r rune) kind {
	switch {
	case r >= 0xE00 && (r == 'ー' || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)):
		return unspaced
	case unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r):
		return word
	case unicode.IsPunct(r) || unicode.IsSymbol(r):
		return symbol
	}
	return blank
}

// These letters have their accent built in, so decomposing does not remove it.
var plainLetters = map[rune]rune{'ø': 'o', 'ł': 'l', 'đ': 'd', 'ħ': 'h', 'ı': 'i'}

// normalize removes differences of case, width and accent. Marks that make another letter, as in kana, stay.
func normalize(text string) string {
	if ascii(text) {
		return strings.ToLower(text)
	}
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36F || r == '\u00ad' || unicode.Is(unicode.Variation_Selector, r) {
			return -1
		}
		if plain, accented := plainLetters[r]; accented {
			return plain
		}
		return r
	}, norm.NFKD.String(cases.Fold().String(norm.NFKD.String(text)))))
}

func ascii(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// runs calls visit for each run of one kind in normalized text. A word keeps a
// closing ++ or #, which tells C++ and C# from C.
func runs(text string, visit func(kind, string)) {
	for text != "" {
		first, length := utf8.DecodeRuneInString(text)
		of := kindOf(first)
		if of != symbol {
			if length = strings.IndexFunc(text, func(r rune) bool { return kindOf(r) != of }); length < 0 {
				length = len(text)
			}
		}
		for _, ending := range []string{"++", "#"} {
			if rest, ends := strings.CutPrefix(text[length:], ending); ends && of == word {
				if next, _ := utf8.DecodeRuneInString(rest); kindOf(next) != word || ending == "++" {
					length += len(ending)
					break
				}
			}
		}
		if of != blank {
			visit(of, text[:length])
		}
		text = text[length:]
	}
}

// pairs lists each two neighbouring characters.
func pairs(run string) []string {
	var found []string
	previous := -1
	for at, r := range run {
		if previous >= 0 {
			found = append(found, run[previous:at+utf8.RuneLen(r)])
		}
		previous = at
	}
	return found
}

// pieces calls visit for everything in a text that a query can ask for.
func pieces(text string, visit func(string)) {
	runs(normalize(text), func(of kind, run string) {
		switch bare := strings.TrimRight(run, "+#"); {
		case of == unspaced:
			for at, r := range run {
				visit(run[at : at+utf8.RuneLen(r)])
			}
			for _, pair := range pairs(run) {
				visit(pair)
			}
		case of == word && bare != run:
			visit(run)
			visit(bare)
			visit(run[len(run)-1:])
		default:
			visit(run)
		}
	})
}

const longestTerm = 32

// term is the indexed form of a piece. English words lose their endings. What a
// store's own tokenizer might split or fold is replaced by a digest.
func term(piece string) string {
	all := func(holds func(rune) bool) bool {
		return len(piece) <= longestTerm && !strings.ContainsFunc(piece, func(r rune) bool { return !holds(r) })
	}
	switch {
	case all(func(r rune) bool { return r >= 'a' && r <= 'z' }):
		stemming := snowballstem.NewEnv(piece)
		english.Stem(stemming)
		return stemming.Current()
	case all(func(r rune) bool { return r >= 'a' && r <= 'z' || r >= '0' && r <= '9' || r >= 0x4E00 && r <= 0x9FFF }):
		return piece
	}
	digest := fnv.New64a()
	_, _ = digest.Write([]byte(piece))
	return "0z" + strconv.FormatUint(digest.Sum64(), 36)
}
