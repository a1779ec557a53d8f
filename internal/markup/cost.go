package markup

import (
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const (
	// maxCost is about a second of converting.
	maxCost = 200_000_000
	// cellCost is the steps that one cell of a table is worth.
	cellCost = 1000
	// definitionCost is the steps of moving one line.
	definitionCost = 10
	// maxNodes is about 150 MB of parsed text.
	maxNodes = 500_000
	// maxRepeated is the most bytes that a text may have a parser repeat.
	maxRepeated = 16 << 20
	// nodeBytes is about what an element takes in memory, beside its attributes.
	nodeBytes = 150
)

// blockCost estimates, in one pass, the steps that finding Markdown's blocks can take, and the nodes that they make. The
// parser rescans a line for each quote or list that it opens, walks every open one for each line, pads each row
// of a table to its full width, and moves a paragraph's lines for each link that is defined in it.
func blockCost(markdown string) (spent spending) {
	var lines, deepest, columns, definitions int64
	for line := range strings.Lines(markdown) {
		lines++
		if strings.Trim(line, " \t\r\n") == "" {
			columns, definitions = 0, 0
			continue
		}
		if strings.TrimLeft(line, " \t\r\n\f\v>|:-") == "" {
			columns = max(columns, int64(strings.Count(line, "|")))
		}
		if strings.Contains(line, "]:") {
			definitions++
		}
		opening := line[:len(line)-len(strings.TrimLeft(line, " \t>-+*.)0123456789"))]
		deepest = max(deepest, int64(len(opening)))
		spent.steps += int64(len(opening))*int64(len(line)) + columns*cellCost + definitions*definitionCost
		spent.nodes += 1 + 2*columns + count(opening, ">-+*.)")
	}
	// Each code span of a table is held against every escaped bar.
	spent.steps += deepest*lines + int64(strings.Count(markdown, `\|`))*int64(strings.Count(markdown, "`"))
	return spent
}

func count(text, characters string) (n int64) {
	for i := range len(characters) {
		n += int64(strings.Count(text, characters[i:i+1]))
	}
	return n
}

// spending is what converting one text takes.
type spending struct {
	steps, nodes int64
	// counted is the block whose markers were added last.
	counted ast.Node
}

func (s *spending) excessive() bool { return s.steps > maxCost || s.nodes > maxNodes }

var spendingKey = parser.NewContextKey()

// tooCostly is the panic that stops the parser, which has no other way out.
type tooCostly struct{}

// inlineMeter adds a block's cost before its first marker is parsed, so code, which has no markers, costs nothing. The parser
// rescans a line for each of its markers, and compares a block's markers with each other: two megabytes of "[a](" would take hours.
type inlineMeter struct{}

const markers = "[<*_~`"

func (inlineMeter) Trigger() []byte { return []byte(markers + "!") }

func (inlineMeter) Parse(block ast.Node, reader text.Reader, context parser.Context) ast.Node {
	spent := context.Get(spendingKey).(*spending)
	if spent.counted == block {
		return nil
	}
	spent.counted = block
	var inBlock int64
	for _, line := range block.Lines().Sliced(0, block.Lines().Len()) {
		inLine := count(string(line.Value(reader.Source())), markers)
		inBlock += inLine
		spent.steps += inLine * (int64(line.Len()) + inBlock)
	}
	if spent.nodes += inBlock; spent.excessive() {
		panic(tooCostly{})
	}
	return nil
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
