package markup

import (
	"bytes"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extensionast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// Raw HTML passes through the converter because the sanitizer sees all of its output.
var converter = sync.OnceValue(func() goldmark.Markdown {
	// A lower priority comes before goldmark's own.
	const first = 0
	return goldmark.New(
		goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)), extension.Linkify),
		goldmark.WithParserOptions(parser.WithInlineParsers(
			util.Prioritized(inlineMeter{}, first-1),
			util.Prioritized(unspacedMarker{parser.NewEmphasisParser(), "*"}, first),
			util.Prioritized(unspacedMarker{extension.NewStrikethroughParser(), "~~"}, first),
			util.Prioritized(extension.NewTaskCheckBoxParser(), first))),
		goldmark.WithRendererOptions(goldmarkhtml.WithUnsafe(), renderer.WithNodeRenderers(
			util.Prioritized(extension.NewStrikethroughHTMLRenderer(), first), util.Prioritized(asText{}, first))))
})

// convert gives HTML that is not sanitized yet, or nil if converting would take too much time or memory.
func convert(markdown string) (*bytes.Buffer, error) {
	source := []byte(markdown)
	document := parse(source, blockCost(markdown))
	if document == nil || linkBytes(document) > maxRepeated {
		return nil, nil
	}
	var converted bytes.Buffer
	return &converted, converter().Renderer().Render(&converted, source, document)
}

// parse gives nil for a text that costs too much.
func parse(source []byte, spent spending) ast.Node {
	if spent.excessive() {
		return nil
	}
	defer func() {
		if fault := recover(); fault != nil && fault != (tooCostly{}) {
			panic(fault)
		}
	}()
	context := parser.NewContext()
	context.Set(spendingKey, &spent)
	return converter().Parser().Parse(text.NewReader(source), parser.WithContext(context))
}

// unspacedMarker makes a marker work in text without spaces. CommonMark wants a space
// beyond a marker that touches punctuation, so **注意：**先备份 would not be bold.
type unspacedMarker struct {
	parser.InlineParser
	// least is the shortest run that counts: a single ~ writes a range, as in 1~3天.
	least string
}

func (m unspacedMarker) Trigger() []byte { return []byte(m.least[:1]) }

func (m unspacedMarker) Parse(parent ast.Node, block text.Reader, context parser.Context) ast.Node {
	line, _ := block.PeekLine()
	if !bytes.HasPrefix(line, []byte(m.least)) {
		return nil
	}
	before, node := block.PrecendingCharacter(), m.InlineParser.Parse(parent, block, context)
	if marker, is := node.(*parser.Delimiter); is {
		if after, size := utf8.DecodeRune(line[marker.OriginalLength:]); unspaced(before) || unspaced(after) {
			marker.CanOpen, marker.CanClose = size > 0 && !unicode.IsSpace(after), !unicode.IsSpace(before)
		}
	}
	return node
}

// unspaced tells Chinese, Japanese and Korean, with their punctuation and the full-width forms.
func unspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul) || r >= 0x3001 && r <= 0x303F || r >= 0xFF01 && r <= 0xFF65
}

// asText writes as text what the sanitizer would drop without a trace: the box of a task, and a tag that HTML lacks, as in List<String>.
type asText struct{}

func (asText) RegisterFuncs(registry renderer.NodeRendererFuncRegisterer) {
	write := func(kind ast.NodeKind, markup func(source []byte, node ast.Node) string) {
		registry.Register(kind, func(to util.BufWriter, source []byte, node ast.Node, entering bool) (_ ast.WalkStatus, err error) {
			if entering {
				_, err = to.WriteString(markup(source, node))
			}
			return ast.WalkSkipChildren, err
		})
	}
	write(extensionast.KindTaskCheckBox, func(_ []byte, node ast.Node) string {
		if node.(*extensionast.TaskCheckBox).IsChecked {
			return "☑ "
		}
		return "☐ "
	})
	write(ast.KindRawHTML, func(source []byte, node ast.Node) string {
		raw := node.(*ast.RawHTML).Segments.Value(source)
		tokens := html.NewTokenizer(bytes.NewReader(raw))
		tokens.Next()
		if name, _ := tokens.TagName(); name != nil && atom.Lookup(name) == 0 {
			return html.EscapeString(string(raw))
		}
		return string(raw)
	})
}
