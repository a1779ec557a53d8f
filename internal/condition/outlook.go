package condition

import (
	"fmt"
	"slices"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
)

// Outlook is what a condition comes to when only the account is known: not the resource, the environment or the sign-in.
type Outlook int

// Fails is for a condition that cannot be evaluated whatever the rest is.
const (
	Never Outlook = iota
	Depends
	Always
	Fails
)

// signInFields are the fields of Subject that do not come from the account.
var signInFields = []string{"amr", "mfa", "auth_time", "client_id"}

// Outlook evaluates the condition for an account. An empty action is unknown too.
func (c *Condition) Outlook(subject Subject, action string) Outlook {
	program, err := c.partial()
	if err != nil {
		return Fails
	}
	return outlookOf(evaluate(program, subject, action))
}

func outlookOf(value ref.Val) Outlook {
	switch {
	case value == types.True:
		return Always
	case value == types.False:
		return Never
	case types.IsUnknown(value):
		return Depends
	}
	return Fails
}

// plan makes a program of one part of the condition, which tolerates unknown facts.
func (c *Condition) plan(part ast.Expr) (cel.Program, error) {
	env, err := language()
	if err != nil {
		return nil, err
	}
	tree := ast.NewCheckedAST(ast.NewAST(part, c.tree.SourceInfo()), c.tree.TypeMap(), c.tree.ReferenceMap())
	return env.PlanProgram(tree, cel.CostLimit(maxCost), cel.EvalOptions(cel.OptPartialEval))
}

func evaluate(program cel.Program, subject Subject, action string) ref.Val {
	unknown := []*cel.AttributePatternType{cel.AttributePattern("resource"), cel.AttributePattern("environment")}
	for _, field := range signInFields {
		unknown = append(unknown, cel.AttributePattern("subject").QualString(field))
	}
	if action == "" {
		unknown = append(unknown, cel.AttributePattern("action"))
	}
	facts, err := cel.PartialVars(&Facts{Subject: subject, Action: action}, unknown...)
	if err != nil {
		return types.WrapErr(err)
	}
	value, _, err := program.Eval(facts)
	if err != nil {
		return types.WrapErr(err)
	}
	return value
}

// term is a largest part of a condition that reads the account and nothing else.
type term struct {
	// program is nil if the part is the whole subject.
	program cel.Program
	// own marks the subject's id or name where it is compared with the resource, which means "one's own" to everyone.
	own bool
}

// ReadsAccount reports whether the result can differ between two accounts.
func (c *Condition) ReadsAccount() bool { return len(c.terms()) > 0 }

// Alike reports whether the condition gives two accounts the same result for every
// resource, moment and sign-in. With ownAlike, each one's own resources count as the same.
// It may say no where that is so, but never yes where it is not.
func (c *Condition) Alike(a, b Subject, ownAlike bool) bool {
	return !slices.ContainsFunc(c.terms(), func(t term) bool {
		return (!t.own || !ownAlike) && t.valueFor(a) != t.valueFor(b)
	})
}

func (t term) valueFor(subject Subject) string {
	if t.program == nil {
		return fmt.Sprintf("%#v", subject)
	}
	return types.Format(evaluate(t.program, subject, ""))
}

func (c *Condition) findTerms() (terms []term) {
	var visit func(ast.NavigableExpr)
	visit = func(part ast.NavigableExpr) {
		switch account, other := reads(part); {
		case !account:
		case !other:
			program, _ := c.plan(part) // Without one, the whole subject is compared.
			terms = append(terms, term{program: program, own: slices.Contains([]string{UserID, Username, "subject.email"}, pathOf(part)) && meetsResource(part)})
		case pathOf(part) == "subject":
			terms = append(terms, term{})
		default:
			for _, child := range part.Children() {
				visit(child)
			}
		}
	}
	visit(ast.NavigateAST(c.tree))
	return terms
}

// reads says whether a part reads the account, and whether it reads anything else from outside itself.
func reads(part ast.NavigableExpr) (account, other bool) {
	for _, use := range ast.MatchDescendants(part, ast.KindMatcher(ast.IdentKind)) {
		loop := binder(use)
		parent, _ := use.Parent()
		switch {
		case loop != nil:
			other = other || loop.Depth() < part.Depth()
		case pathOf(use) != "subject":
			other = true
		case parent == nil || parent.Kind() != ast.SelectKind:
			account, other = true, true
		case slices.Contains(signInFields, parent.AsSelect().FieldName()):
			other = true
		default:
			account = true
		}
	}
	return account, other
}

// binder is the loop that declares an identifier, or nil if it names one of the facts.
func binder(use ast.NavigableExpr) ast.NavigableExpr {
	for inner := use; ; {
		outer, ok := inner.Parent()
		if !ok {
			return nil
		}
		if loop := outer.AsComprehension(); outer.Kind() == ast.ComprehensionKind && loop.IterRange().ID() != inner.ID() &&
			slices.Contains([]string{loop.IterVar(), loop.IterVar2(), loop.AccuVar()}, use.AsIdent()) {
			return outer
		}
		inner = outer
	}
}

// pathOf is "subject.roles" for that expression, and empty for anything but a fact or a field of one.
func pathOf(part ast.NavigableExpr) string {
	switch part.Kind() {
	case ast.IdentKind:
		if binder(part) == nil {
			return strings.TrimPrefix(part.AsIdent(), ".")
		}
	case ast.SelectKind:
		if path := pathOf(part.Children()[0]); path != "" {
			return path + "." + part.AsSelect().FieldName()
		}
	}
	return ""
}

// comparedWith is the other operand, if a part is one side of ==, != or in.
func comparedWith(part ast.NavigableExpr) ast.NavigableExpr {
	return otherOperand(part, operators.Equals, operators.NotEquals, operators.In)
}

func otherOperand(part ast.NavigableExpr, functions ...string) ast.NavigableExpr {
	call, ok := part.Parent()
	if !ok || call.Kind() != ast.CallKind || !slices.Contains(functions, call.AsCall().FunctionName()) {
		return nil
	}
	for _, operand := range call.Children() {
		if operand.ID() != part.ID() {
			return operand
		}
	}
	return nil
}

func meetsResource(part ast.NavigableExpr) bool {
	other := comparedWith(part)
	return other != nil && strings.HasPrefix(pathOf(other), "resource.")
}
