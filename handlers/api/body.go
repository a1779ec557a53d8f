package api

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

var jsonFormat = huma.Format{Marshal: huma.DefaultJSONFormat.Marshal, Unmarshal: decodeBody}

var byteOrderMark = []byte("\ufeff")

// exactNames reads values as encoding/json does. That package also takes "Action" for "action", and the last
// of two, so a body could mean one thing to a gateway or to the schema, and another to the handler.
var exactNames = jsonv2.JoinOptions(
	jsonv1.DefaultOptionsV1(), jsonv1.ReportErrorsWithLegacySemantics(false),
	jsonv2.MatchCaseInsensitiveNames(false), jsontext.AllowDuplicateNames(false),
)

// decodeBody takes a body saved with a byte-order mark, and refuses one that is
// not UTF-8, which the decoder would silently change. Its errors quote no value.
func decodeBody(data []byte, into any) error {
	if !utf8.Valid(data) {
		return errors.New("must be encoded as UTF-8")
	}
	if err := checkShape(data); err != nil {
		return err
	}
	err := jsonv2.Unmarshal(bytes.TrimPrefix(data, byteOrderMark), into, exactNames)
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(syntax.Err, jsontext.ErrDuplicateName) {
			return errors.New(repeatPrefix + fieldAt(syntax.JSONPointer))
		}
		return fmt.Errorf("is not valid JSON near byte %d", syntax.ByteOffset)
	}
	if mismatch, ok := errors.AsType[*jsonv2.SemanticError](err); ok {
		return errors.New(misfitPrefix + fieldAt(mismatch.JSONPointer))
	}
	return err
}

// fieldAt writes a place in a body as validation does: evaluations[0].action.
func fieldAt(pointer jsontext.Pointer) string {
	var field strings.Builder
	for token := range pointer.Tokens() {
		if token != "" && strings.Trim(token, "0123456789") == "" {
			field.WriteString("[" + token + "]")
		} else {
			field.WriteString("." + token)
		}
	}
	return strings.TrimPrefix(field.String(), ".")
}
