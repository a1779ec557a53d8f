package markup

import (
	"strings"

	"github.com/yuin/goldmark/ast"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const (
	// maxCost is about a second of converting.
	maxCost = 200_000_000
	// cellCost is the steps that one cell of a table is worth.
	cellCost = 1000
	// maxRepeated is the most bytes that a text may have a parser repeat.
	maxRepeated = 16 << 20
	// nodeBytes is about what an element takes in memory, beside its attributes.
	nodeBytes = 150
)

// cost estimates, in one pass, the steps that converting Markdown can take. The
// parser rescans a line for each of its markers, compares a paragraph's markers
// with each other, walks every open quote and list for each line, and pads each
// row of a table to its full width. So two megabytes of "[a](" would take hours.
func cost(markdown string) (steps int64) {
	var lines, deepest, inParagraph, columns int64
	for line := range strings.Lines(markdown) {
		lines++
		if strings.Trim(line, " \t\r\n") == "" {
			inParagraph, columns = 0, 0
			continue
		}
		var inline int64
		for _, marker := range []string{"[", "<", "*", "_", "~", "`"} {
			inline += int64(strings.Count(line, marker))
		}
		if strings.TrimLeft(line, " \t\r\n\f\v>|:-") == "" {
			columns = max(columns, int64(strings.Count(line, "|")))
		}
		nesting := int64(len(line) - len(strings.TrimLeft(line, " \t>-+*.)0123456789")))
		inParagraph, deepest = inParagraph+inline, max(deepest, nesting)
		steps += (inline+nesting)*int64(len(line)) + inline*inParagraph + columns*cellCost
	}
	// Each code span of a table is held against every escaped bar.
	return steps + deepest*lines + int64(strings.Count(markdown, `\|`))*int64(strings.Count(markdown, "`"))
}

// linkBytes is the size of all addresses and their titles: one that is defined once is written out at each use.
func linkBytes(document ast.Node) (size int) {
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // The visitor never fails.
		if link, is := node.(*ast.Link); is && entering {
			size += len(link.Destination) + len(link.Title)
		} else if image, is := node.(*ast.Image); is && entering {
			size += len(image.Destination) + len(image.Title)
		}
		return ast.WalkContinue, nil
	})
	return size
}

// reopenedBytes bounds what parsing sanitized HTML can add to it. Formatting that is
// left open is copied into each block that follows, and any tag may begin one.
func reopenedBytes(sanitized string) (size int64) {
	type element struct {
		name atom.Atom
		// formatting is the size of the open formatting, up to and with this element.
		formatting int64
	}
	open := []element{{}}
	for tokens := html.NewTokenizer(strings.NewReader(sanitized)); ; {
		kind := tokens.Next()
		length, innermost := int64(len(tokens.Raw())), open[len(open)-1]
		tag, _ := tokens.TagName()
		switch name := atom.Lookup(tag); {
		case kind == html.ErrorToken:
			return size
		case tag == nil:
			continue
		case kind == html.EndTagToken:
			if len(open) > 1 && innermost.name == name {
				open = open[:len(open)-1]
			}
			size += open[len(open)-1].formatting
			continue
		case formats(name):
			open = append(open, element{name, innermost.formatting + length + nodeBytes})
		case name != atom.Br && name != atom.Img && name != atom.Hr && name != atom.Wbr:
			open = append(open, element{name, innermost.formatting})
		}
		size += innermost.formatting
	}
}

// formats tells the elements that the HTML standard reopens.
func formats(name atom.Atom) bool {
	switch name {
	case atom.A, atom.B, atom.Big, atom.Code, atom.Em, atom.Font, atom.I, atom.Nobr, atom.S, atom.Small, atom.Strike, atom.Strong, atom.Tt, atom.U:
		return true
	}
	return false
}
