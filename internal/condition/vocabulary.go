package condition

import (
	"slices"
	"strings"

	"cel.dev/cel-go/common/ast"
)

// Vocabulary is what a condition could tell one action or type of resource from another by.
type Vocabulary struct {
	// Action is set if it reads the action.
	Action bool
	// Strings are its string literals.
	Strings []string
}

func vocabularyOf(tree *ast.AST) (m Vocabulary) {
	ast.PreOrderVisit(tree.Expr(), ast.NewExprVisitor(func(expr ast.Expr) {
		switch expr.Kind() {
		case ast.IdentKind:
			m.Action = m.Action || strings.TrimPrefix(expr.AsIdent(), ".") == "action"
		case ast.LiteralKind:
			if text, ok := expr.AsLiteral().Value().(string); ok && !slices.Contains(m.Strings, text) {
				m.Strings = append(m.Strings, text)
			}
		default:
		}
	}))
	return m
}
