package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// literalYAML keeps every value as the text that was typed. YAML's own guesses would turn the
// password 0123456789 or 1e10 into a different one. It refuses whatever would be dropped unseen,
// and its messages never quote a value, which may be a secret.
type literalYAML struct {
	env      map[string]string
	warnings []string

	lines []string
	// aliased are the nodes that an alias refers to.
	aliased map[*yaml.Node]bool
}

func (*literalYAML) Encode(settings map[string]any) ([]byte, error) { return yaml.Marshal(settings) }

func (y *literalYAML) Decode(text []byte, settings map[string]any) error {
	root, err := onlyDocument(text)
	if root == nil {
		return err
	}
	y.lines, y.aliased = strings.Split(string(text), "\n"), map[*yaml.Node]bool{}
	nodes := nodesBelow(root)
	for _, node := range nodes {
		y.aliased[node.Alias] = true
	}
	for _, node := range nodes {
		if err := y.check(node); err != nil {
			return err
		}
	}
	for _, node := range nodes {
		normalize(node)
	}
	var written map[string]any
	if err := root.Decode(&written); err != nil {
		return err
	}
	return nest(settings, written, "")
}

// onlyDocument returns nil for a file that holds nothing.
func onlyDocument(text []byte) (*yaml.Node, error) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil && strings.Contains(err.Error(), "unknown anchor"):
			return nil, errors.New("a value begins with * and names no anchor: put it in single quotes")
		case err != nil:
			return nil, err
		}
		switch top := document.Content[0]; {
		case root != nil && top.Tag != "!!null":
			return nil, fmt.Errorf("line %d starts a second document: remove the ---", document.Line)
		case top.Kind != yaml.MappingNode && top.Tag != "!!null":
			return nil, fmt.Errorf("line %d: expected `key: value`, with an ASCII colon and a space after it", top.Line)
		case root == nil:
			root = top
		}
	}
}

func nodesBelow(node *yaml.Node) []*yaml.Node {
	nodes := []*yaml.Node{node}
	for _, child := range node.Content {
		nodes = append(nodes, nodesBelow(child)...)
	}
	return nodes
}

// plainTags say nothing that reading a value as text would lose.
var plainTags = []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!map", "!!seq", "!!merge"}

var (
	// otherVariable is what a shell, Compose or Spring would replace. Kept as text, it would make a password that anyone can guess.
	otherVariable = regexp.MustCompile(`\$\{(\w+[:?+=.-][^}]*| +\w+ *|\w+ +)\}`)
	bareVariable  = regexp.MustCompile(`^\$(\w+)$`)
	wholeVariable = regexp.MustCompile(`^` + variable.String() + `$`)
)

func (y *literalYAML) check(node *yaml.Node) error {
	tagged := node.Style&yaml.TaggedStyle != 0
	// The parser keeps no trace of the tag that is a lone !.
	if tagged && !slices.Contains(plainTags, node.Tag) || !tagged && node.Kind == yaml.ScalarNode && strings.HasPrefix(y.textFrom(node), "!") {
		return fmt.Errorf("line %d has a YAML tag, which is not supported: put a value that begins with ! in single quotes, and take a secret from ${NAME} or a _file key", node.Line)
	}
	switch node.Kind {
	case yaml.MappingNode:
		return y.checkMapping(node)
	case yaml.SequenceNode:
		for _, item := range node.Content {
			if name := wholeVariable.FindStringSubmatch(item.Value); name != nil && y.env[name[1]] == "" {
				y.warn(item, "leaves an item out of a list, because "+name[1]+" is not set")
			}
		}
	case yaml.ScalarNode:
		return y.checkScalar(node)
	}
	return nil
}

func (y *literalYAML) checkMapping(node *yaml.Node) error {
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], pair[1]
		if key.Kind != yaml.ScalarNode || key.Tag == "!!null" {
			return fmt.Errorf("line %d has a key that is not a name", key.Line)
		}
		_, rest, _ := strings.Cut(y.textFrom(key), ":")
		if comment, ok := strings.CutPrefix(strings.TrimSpace(rest), "#"); ok && value.Tag == "!!null" && comment != "" && !strings.Contains(comment, " ") {
			y.warn(key, "sets nothing, because # begins a comment: put a value that begins with # in single quotes")
		}
	}
	return nil
}

func (y *literalYAML) checkScalar(node *yaml.Node) error {
	if otherVariable.MatchString(node.Value) {
		return fmt.Errorf("line %d has a variable in a form that is not supported: write ${NAME}, with nothing else in the braces", node.Line)
	}
	if node.Anchor != "" && !y.aliased[node] {
		y.warn(node, "has a YAML anchor that nothing refers to: put a value that begins with & in single quotes")
	}
	if name := bareVariable.FindStringSubmatch(node.Value); name != nil && y.env[name[1]] != "" {
		y.warn(node, "has $NAME, which is kept as text: write ${NAME} for the variable's value")
	}
	return nil
}

func (y *literalYAML) warn(node *yaml.Node, what string) {
	y.warnings = append(y.warnings, fmt.Sprintf("line %d of the settings file %s", node.Line, what))
}

// textFrom is the rest of the line on which a node begins.
func (y *literalYAML) textFrom(node *yaml.Node) string {
	if node.Line > len(y.lines) {
		return ""
	}
	line := []rune(y.lines[node.Line-1])
	return string(line[min(node.Column-1, len(line)):])
}

// normalize makes a value text, and puts keys in lower case so that the decoder sees their repeats.
func normalize(node *yaml.Node) {
	if node.Kind == yaml.ScalarNode && node.Tag != "!!null" && node.Tag != "!!merge" {
		node.Tag = "!!str"
	}
	for i := 0; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
		node.Content[i].Value = strings.ToLower(node.Content[i].Value)
	}
}

// nest copies a section, turning keys with dots into sections, so that each setting has one place.
func nest(into, section map[string]any, prefix string) error {
	for _, key := range slices.Sorted(maps.Keys(section)) {
		value := section[key]
		if first, rest, dotted := strings.Cut(key, "."); dotted {
			key, value = first, map[string]any{rest: value}
		}
		below, isSection := value.(map[string]any)
		if isEmpty(into[key]) {
			if into[key] = value; !isSection {
				continue
			}
			into[key] = map[string]any{}
		}
		if known, wasSection := into[key].(map[string]any); isSection && wasSection {
			if err := nest(known, below, prefix+key+"."); err != nil {
				return err
			}
		} else if !isEmpty(value) && !reflect.DeepEqual(value, into[key]) {
			return fmt.Errorf("%s is set twice, once in a key with dots: keep one", prefix+key)
		}
	}
	return nil
}

func isEmpty(value any) bool { return value == nil || value == "" }
