package compat_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// sdkOffers leaves out authpb, which follows from the .proto.
func sdkOffers(t *testing.T) string {
	var lines []string
	root := os.DirFS(harness.Root())
	require.NoError(t, fs.WalkDir(root, "sdk", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "authpb" || entry.Name() == "internal":
			return fs.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			lines = append(lines, goOffers(t, filepath.ToSlash(filepath.Dir(path)), read(t, path))...)
		}
		return nil
	}))
	return listing(throughAliases(lines))
}

var (
	aliasOffer = regexp.MustCompile(`^sdk authsdk: (type|const) (\w+) += authhttp\.(\w+)$`)
	// The name that a line is about: a type, or the owner of a field or method.
	offerSubject = regexp.MustCompile(`^sdk/authhttp authhttp: ((?:type |const |\(\*?)?(\w+).*)`)
)

// throughAliases puts in the place of each alias what it stands for, which is what a program that uses it depends on.
func throughAliases(lines []string) (resolved []string) {
	for _, line := range lines {
		alias := aliasOffer.FindStringSubmatch(line)
		if alias == nil || alias[2] != alias[3] {
			resolved = append(resolved, line)
			continue
		}
		for _, other := range lines {
			if offer := offerSubject.FindStringSubmatch(other); offer != nil && offer[2] == alias[2] {
				resolved = append(resolved, "sdk authsdk: "+offer[1])
			}
		}
	}
	return resolved
}

// goOffers has a line for each exported name and struct field. An interface is one line, since a new method breaks those who implement it.
func goOffers(t *testing.T, folder, source string) (lines []string) {
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution)
	require.NoError(t, err)
	ast.FileExports(file)
	ast.Inspect(file, dropParameterNames)
	add := func(format string, args ...any) {
		lines = append(lines, strings.TrimSpace(folder+" "+file.Name.Name+": "+fmt.Sprintf(format, args...)))
	}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil {
				add("%s%s %s", d.Name, typeParameters(d.Type.TypeParams), text(d.Type))
			} else if receiver := text(d.Recv.List[0].Type); ast.IsExported(strings.TrimPrefix(receiver, "*")) {
				add("(%s).%s %s", receiver, d.Name, text(d.Type))
			}
		case *ast.GenDecl:
			for position, spec := range d.Specs {
				switch s := spec.(type) {
				case *ast.TypeSpec:
					typeOffers(s, add)
				case *ast.ValueSpec:
					for i, name := range s.Names {
						value := fmt.Sprint("number ", position, " of its group")
						if i < len(s.Values) {
							value = text(s.Values[i])
						}
						add("%s %s %s = %s", d.Tok, name, text(s.Type), value)
					}
				}
			}
		}
	}
	return lines
}

func typeOffers(spec *ast.TypeSpec, add func(string, ...any)) {
	name := spec.Name.Name + typeParameters(spec.TypeParams)
	if spec.Assign.IsValid() {
		name += " ="
	}
	structure, isStruct := spec.Type.(*ast.StructType)
	if !isStruct {
		add("type %s %s", name, text(spec.Type))
		return
	}
	add("type %s struct", name)
	for _, field := range structure.Fields.List {
		tag := ""
		if field.Tag != nil {
			tag = field.Tag.Value
		}
		if field.Names == nil {
			add("%s embeds %s %s", spec.Name, text(field.Type), tag)
		}
		for _, fieldName := range field.Names {
			add("%s.%s %s %s", spec.Name, fieldName, text(field.Type), tag)
		}
	}
}

func typeParameters(list *ast.FieldList) string {
	if list == nil {
		return ""
	}
	return "[" + strings.TrimPrefix(text(&ast.FuncType{Params: list}), "func") + "]"
}

func dropParameterNames(node ast.Node) bool {
	if function, ok := node.(*ast.FuncType); ok {
		for _, list := range []*ast.FieldList{function.Params, function.Results} {
			if list == nil {
				continue
			}
			var unnamed []*ast.Field
			for _, field := range list.List {
				for range max(len(field.Names), 1) {
					unnamed = append(unnamed, &ast.Field{Type: field.Type})
				}
			}
			list.List = unnamed
		}
	}
	return true
}

func text(expression ast.Expr) string {
	if expression == nil {
		return ""
	}
	return types.ExprString(expression)
}
