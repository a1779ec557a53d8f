package api

import (
	"bytes"
	"fmt"
)

const (
	// maxDepth bounds the nesting of a body. Free-form fields, such as context, are walked recursively by whatever reads them.
	maxDepth = 64
	// maxValues bounds what a body takes once it is parsed, which is tens of bytes for each value, however short.
	maxValues = 200_000
)

// checkShape refuses JSON that is too deep or has too many values, without parsing it.
func checkShape(data []byte) error {
	if len(data) < maxValues && bytes.Count(data, []byte("{"))+bytes.Count(data, []byte("[")) <= maxDepth {
		return nil
	}
	depth, values, quoted := 0, 0, false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			depth, values = depth+1, values+1
		case c == '}' || c == ']':
			depth--
		case c == ',':
			values++
		}
		if depth > maxDepth {
			return fmt.Errorf("must be nested at most %d levels deep", maxDepth)
		} else if values > maxValues {
			return fmt.Errorf("must have at most %d values", maxValues)
		}
	}
	return nil
}
