package web

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
)

// formatArgument says which argument is the format, for each function that makes a message.
var formatArgument = map[string]int{"New": 0, "Say": 0, "Field": 1, "Fail": 1, "Refuse": 2, "unusable": 0, "fail": 1}

// formatOf gives the id of the message that a call makes. It is empty for a wrapper, which passes its own format on.
func formatOf(t *testing.T, call *ast.CallExpr, place token.Position) string {
	var name string
	switch function := call.Fun.(type) {
	case *ast.Ident:
		name = function.Name
	case *ast.SelectorExpr:
		name = function.Sel.Name
		code, ofCode := function.X.(*ast.SelectorExpr)
		variable, _ := function.X.(*ast.Ident)
		if name == "New" && (!ofCode || identName(code.X) != "models") && (variable == nil || variable.Name != "code") {
			return ""
		}
	}
	at, makes := formatArgument[name]
	if !makes || len(call.Args) <= at || call.Ellipsis.IsValid() || name == "New" && identName(call.Fun) != "" {
		return ""
	}
	literal, constant := call.Args[at].(*ast.BasicLit)
	if !assert.True(t, constant, "%s: the format of a message must be written out", place) {
		return ""
	}
	format, err := strconv.Unquote(literal.Value)
	require.NoError(t, err)
	return format
}

func identName(expr ast.Expr) string {
	if ident, ok := expr.(*ast.Ident); ok {
		return ident.Name
	}
	return ""
}

// messagesInCode finds each message that a page could show. One with a reason is worded by that, which another test checks.
func messagesInCode(t *testing.T) map[string]token.Position {
	found, files := map[string]token.Position{}, token.NewFileSet()
	for _, folder := range []string{"models", "repository", "internal", "services", "middleware", "handlers/console", "handlers/pages", "handlers/forward"} {
		require.NoError(t, filepath.WalkDir(filepath.Join("..", folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "conformance") {
				return err
			}
			file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
			ast.Inspect(file, func(node ast.Node) bool {
				call, isCall := node.(*ast.CallExpr)
				if !isCall {
					return true
				}
				if method, ok := call.Fun.(*ast.SelectorExpr); ok && method.Sel.Name == "Because" {
					return false
				}
				if format := formatOf(t, call, files.Position(call.Pos())); format != "" {
					found[format] = files.Position(call.Pos())
				}
				return true
			})
			return err
		}))
	}
	return found
}

var (
	verb        = regexp.MustCompile(`%[^%]`)
	placeholder = regexp.MustCompile(`\{(\d)\}`)
)

func TestEveryMessageInTheCodeIsTranslated(t *testing.T) {
	inCode := messagesInCode(t)
	assert.Greater(t, len(inCode), 100)
	for id, place := range inCode {
		if wordings()[id].Chinese == "" {
			t.Errorf("%s: web/messages.yaml has no Chinese for %q", place, id)
		}
	}
	for id, wording := range wordings() {
		assert.Contains(t, inCode, id, "web/messages.yaml has a message that the code lacks")
		for _, use := range placeholder.FindAllStringSubmatch(wording.English+wording.Chinese, -1) {
			number, _ := strconv.Atoi(use[1])
			assert.True(t, number >= 1 && number <= len(verb.FindAllString(id, -1)), "%q has no argument %d", id, number)
		}
	}
}

func TestAMessageIsWordedWithItsArguments(t *testing.T) {
	for name, c := range map[string]struct {
		locale  string
		message *models.Message
		want    string
	}{
		"in Chinese":                  {models.Chinese, models.Say("must be %d to %d characters", 2, 64), "长度须为 2 至 64 个字符。"},
		"in a page's English":         {"en", models.Say("must be %d to %d characters", 2, 64), "Use 2 to 64 characters."},
		"in the API's English":        {"en", models.Say("must not contain @"), "Must not contain @."},
		"with a message inside":       {models.Chinese, models.Say("%s", models.Say("must not contain @")), "不能包含 @。"},
		"with an argument left alone": {models.Chinese, models.Say("none of your roles may enter %s", "{1}"), "您的角色都无权进入 {1}。"},
		"with an unknown id":          {models.Chinese, models.Say("no such message"), ""},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, Worded(c.locale, c.message)) })
	}
}
