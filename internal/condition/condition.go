// Package condition compiles and evaluates the CEL conditions of policies.
package condition

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/ext"
	"cel.dev/cel-go/interpreter"
)

const (
	// MaxLength is the longest condition, in characters.
	MaxLength = 4096
	// maxCost stops an evaluation after about this many steps.
	maxCost = 10_000
)

// Subject is `subject` in a condition.
type Subject struct {
	ID            string   `cel:"id"`
	Type          string   `cel:"type"`
	Username      string   `cel:"username"`
	Email         string   `cel:"email"`
	EmailVerified bool     `cel:"email_verified"`
	Department    string   `cel:"department"`
	Position      string   `cel:"position"`
	Tenant        string   `cel:"tenant"`
	Roles         []string `cel:"roles"`
	Level         int64    `cel:"level"`
	// The rest describes the sign-in, and is empty when a user is asked about by id.
	AMR      []string  `cel:"amr"`
	MFA      bool      `cel:"mfa"`
	AuthTime time.Time `cel:"auth_time"`
	ClientID string    `cel:"client_id"`
}

// Environment is `environment` in a condition.
type Environment struct {
	Time    time.Time `cel:"time"`
	IP      string    `cel:"ip"`
	Country string    `cel:"country"`
}

// Facts are all that a condition can read.
type Facts struct {
	Subject     Subject
	Resource    map[string]any
	Action      string
	Environment Environment
}

// ResolveName implements interpreter.Activation.
func (f *Facts) ResolveName(name string) (any, bool) {
	switch name {
	case "subject":
		return &f.Subject, true
	case "resource":
		return f.Resource, true
	case "action":
		return f.Action, true
	case "environment":
		return &f.Environment, true
	}
	return nil, false
}

// Parent implements interpreter.Activation.
func (*Facts) Parent() interpreter.Activation { return nil }

// The language is set up on first use: most installations have no policy.
var language = sync.OnceValues(func() (*cel.Env, error) {
	return cel.NewEnv(slices.Concat(timeZones(), []cel.EnvOption{
		ext.NativeTypes(reflect.TypeFor[Subject](), reflect.TypeFor[Environment](), ext.ParseStructTags(true)),
		ext.Network(), ext.Sets(), ext.Strings(),
		cel.Variable("subject", cel.ObjectType("condition.Subject")),
		cel.Variable("environment", cel.ObjectType("condition.Environment")),
		cel.Variable("resource", cel.MapType(cel.StringType, cel.DynType)),
		cel.Variable("action", cel.StringType),
		cel.CrossTypeNumericComparisons(true), cel.ParserExpressionSizeLimit(MaxLength), cel.ParserRecursionLimit(32),
		cel.ASTValidators(
			cel.ValidateDurationLiterals(), cel.ValidateTimestampLiterals(), cel.ValidateRegexLiterals(), cel.ValidateComprehensionNestingLimit(2)),
	})...)
})

// Condition is a compiled condition.
type Condition struct {
	source  string
	tree    *ast.AST
	program cel.Program
	// Only changes of access and lists need these, so they are worked out on first use.
	partial func() (cel.Program, error)
	terms   func() []term
	names   func() *names
	// Attributes are those of the resource that it reads. With ReadsAll it may read any.
	Attributes []string
	ReadsAll   bool
	Vocabulary Vocabulary
}

// Compile type-checks a condition. An error gives the line and column of each mistake.
func Compile(source string) (*Condition, error) {
	env, err := language()
	if err != nil {
		return nil, err
	}
	checked, issues := env.Compile(source)
	if issues.Err() != nil {
		var mistakes []string
		for _, issue := range issues.Errors()[:min(len(issues.Errors()), 3)] {
			mistakes = append(mistakes, fmt.Sprintf("line %d, column %d: %s", max(issue.Location.Line(), 1), max(issue.Location.Column(), 0)+1, issue.Message))
		}
		return nil, errors.New(strings.Join(mistakes, "; "))
	}
	// A resource's attribute has no type until it is read.
	if kind := checked.OutputType().Kind(); kind != types.BoolKind && kind != types.DynKind {
		return nil, fmt.Errorf("line 1, column 1: must be true or false, but is a %s", checked.OutputType())
	}
	condition := &Condition{source: source, tree: checked.NativeRep(), Vocabulary: vocabularyOf(checked.NativeRep())}
	condition.noteAttributes(condition.tree)
	condition.partial = sync.OnceValues(func() (cel.Program, error) { return condition.plan(condition.tree.Expr()) })
	condition.terms, condition.names = sync.OnceValue(condition.findTerms), sync.OnceValue(condition.findNames)
	condition.program, err = env.Program(checked, cel.CostLimit(maxCost), cel.EvalOptions(cel.OptOptimize))
	return condition, err
}

func (c *Condition) noteAttributes(tree *ast.AST) {
	for _, use := range ast.MatchDescendants(ast.NavigateAST(tree), ast.KindMatcher(ast.IdentKind)) {
		if strings.TrimPrefix(use.AsIdent(), ".") != "resource" {
			continue
		}
		if parent, ok := use.Parent(); ok && parent.Kind() == ast.SelectKind {
			c.Attributes = append(c.Attributes, parent.AsSelect().FieldName())
		} else {
			c.ReadsAll = true
		}
	}
}

// Holds evaluates the condition. It fails on a missing attribute, a value of the wrong type, or too much work.
func (c *Condition) Holds(facts *Facts) (bool, error) {
	value, _, err := c.program.Eval(facts)
	if err != nil {
		return false, err
	}
	holds, ok := value.(types.Bool)
	if !ok {
		return false, errors.New("the result is not true or false")
	}
	return bool(holds), nil
}
