package condition

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/overloads"
	"cel.dev/cel-go/common/types"
)

// The facts whose values are the names or ids of things that can be renamed or deleted.
const (
	Roles       = "subject.roles"
	Username    = "subject.username"
	UserID      = "subject.id"
	CategoryID  = "resource.category_id"
	CategoryIDs = "resource.category_ids"
)

// names are the strings that a condition compares facts with.
type names struct {
	written map[string][]ast.Expr
	// computed are the tests that treat a fact in any other way, such as by a prefix.
	computed map[string][]ast.Expr
}

func (c *Condition) findNames() *names {
	found := &names{written: map[string][]ast.Expr{}, computed: map[string][]ast.Expr{}}
	for _, use := range ast.MatchDescendants(ast.NavigateAST(c.tree), ast.AllMatcher()) {
		facts := []string{pathOf(use)}
		if parent, ok := use.Parent(); facts[0] == "subject" && (!ok || parent.Kind() != ast.SelectKind) {
			facts = []string{Roles, Username}
		}
		for _, fact := range facts {
			if strings.Count(fact, ".") != 1 {
				continue
			}
			if written, ok := namesBeside(use); ok {
				found.written[fact] = append(found.written[fact], written...)
			} else {
				found.computed[fact] = append(found.computed[fact], enclosingTest(use))
			}
		}
	}
	return found
}

// namesBeside gives the strings that a value is compared with, if that is all that is done with it.
func namesBeside(use ast.NavigableExpr) (written []ast.Expr, ok bool) {
	other := otherOperand(use, operators.Equals, operators.NotEquals, operators.In, "sets.contains", "sets.intersects", "sets.equivalent")
	if other != nil {
		return writtenNames(other)
	}
	parent, ok := use.Parent()
	switch {
	case !ok:
		return nil, false
	case parent.Kind() == ast.CallKind:
		return nil, parent.AsCall().FunctionName() == overloads.Size && use.Type().Kind() == types.ListKind
	case parent.Kind() != ast.ComprehensionKind || parent.AsComprehension().IterRange().ID() != use.ID():
		return nil, false
	}
	for _, item := range itemsOf(parent) {
		beside, ok := namesBeside(item)
		if !ok {
			return nil, false
		}
		written = append(written, beside...)
	}
	return written, true
}

// writtenNames accepts a string, a list of strings, or the one use of the variable of a loop over such a list.
func writtenNames(part ast.NavigableExpr) (written []ast.Expr, ok bool) {
	switch part.Kind() {
	case ast.LiteralKind:
		return []ast.Expr{part}, part.AsLiteral().Type() == types.StringType
	case ast.ListKind:
		for _, element := range part.Children() {
			inner, ok := writtenNames(element)
			if !ok {
				return nil, false
			}
			written = append(written, inner...)
		}
		return written, true
	case ast.IdentKind:
		if loop := binder(part); loop != nil && len(itemsOf(loop)) == 1 {
			return writtenNames(loop.Children()[0])
		}
	}
	return nil, false
}

// itemsOf lists the uses of a loop's variable.
func itemsOf(loop ast.NavigableExpr) []ast.NavigableExpr {
	return ast.MatchDescendants(loop, func(use ast.NavigableExpr) bool {
		return use.Kind() == ast.IdentKind && use.AsIdent() == loop.AsComprehension().IterVar() && binder(use) != nil && binder(use).ID() == loop.ID()
	})
}

// enclosingTest is the smallest part around a use that is true or false, and that no outer loop feeds.
func enclosingTest(use ast.NavigableExpr) ast.Expr {
	for {
		parent, ok := use.Parent()
		fed := ast.MatchDescendants(use, func(inner ast.NavigableExpr) bool {
			return inner.Kind() == ast.IdentKind && binder(inner) != nil && binder(inner).Depth() < use.Depth()
		})
		if !ok || use.Type().Kind() == types.BoolKind && len(fed) == 0 {
			return use
		}
		use = parent
	}
}

func textOf(literal ast.Expr) string {
	text, _ := literal.AsLiteral().Value().(string)
	return text
}

// Named lists, sorted, the strings that the condition compares a fact with.
func (c *Condition) Named(fact string) (named []string) {
	for _, literal := range c.names().written[fact] {
		named = append(named, textOf(literal))
	}
	slices.Sort(named)
	return slices.Compact(named)
}

// Mentions reports whether any string in the condition has the given text in it, in any letter case. It suits ids.
func (c *Condition) Mentions(text string) bool {
	return slices.ContainsFunc(ast.MatchDescendants(ast.NavigateAST(c.tree), ast.KindMatcher(ast.LiteralKind)), func(literal ast.NavigableExpr) bool {
		return strings.Contains(strings.ToLower(textOf(literal)), strings.ToLower(text))
	})
}

// TellsApart says whether the tests that compute with a fact give two subjects different results:
// Always, Never, or Depends if that turns on the resource. What Named lists plays no part.
func (c *Condition) TellsApart(fact string, a, b Subject) Outlook {
	outlook := Never
	for _, test := range c.names().computed[fact] {
		program, err := c.plan(test)
		if err != nil {
			return Always
		}
		switch forA, forB := outlookOf(evaluate(program, a, "")), outlookOf(evaluate(program, b, "")); {
		case forA != forB:
			return Always
		case forA == Depends:
			outlook = Depends
		}
	}
	return outlook
}

// Renamed is the condition's source with one of the names that Named lists replaced, and all else as it was typed.
func (c *Condition) Renamed(fact, from, to string) (string, error) {
	var starts []int
	for _, literal := range c.names().written[fact] {
		if place, ok := c.tree.SourceInfo().GetOffsetRange(literal.ID()); ok && textOf(literal) == from {
			starts = append(starts, int(place.Start))
		}
	}
	slices.Sort(starts)
	source := []rune(c.source)
	for _, start := range slices.Backward(slices.Compact(starts)) {
		length := literalLength(source[min(start, len(source)):], from)
		if length == 0 {
			return "", errors.New("the name cannot be found in the condition")
		}
		source = slices.Replace(source, start, start+length, []rune(quote(to, source[start+length-1]))...)
	}
	_, err := Compile(string(source))
	return string(source), err
}

// literalLength measures the string literal that source starts with. CEL's parser counts its end in bytes, and its start in characters.
func literalLength(source []rune, text string) int {
	env, err := language()
	for end := 2; err == nil && end <= len(source); end++ {
		if last := source[end-1]; last != '\'' && last != '"' {
			continue
		}
		if parsed, issues := env.Parse(string(source[:end])); issues.Err() == nil {
			if literal := parsed.NativeRep().Expr(); literal.Kind() == ast.LiteralKind && textOf(literal) == text {
				return end
			}
		}
	}
	return 0
}

func quote(text string, mark rune) string {
	if strings.ContainsAny(text, `\'"`) {
		return strconv.Quote(text)
	}
	return string(mark) + text + string(mark)
}
