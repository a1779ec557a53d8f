package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// decode stores a parsed value (text, list or map) in a field. Its messages
// never quote the value, which may be a secret under the wrong key.
func decode(value any, field reflect.Value, key string, found *problems) error {
	if field.Kind() == reflect.Slice {
		return decodeList(value, field, key, found)
	}
	if field.Kind() == reflect.Struct && field.Type() != reflect.TypeFor[netip.Prefix]() {
		return decodeEntry(value, field, key, found)
	}
	text, ok := value.(string)
	if !ok {
		return errors.New("must be a single value, not a list or a section")
	}
	if !isSecret(field.Type()) {
		text = strings.TrimSpace(text)
	}
	return decodeText(text, field)
}

// decodeList also takes items separated by commas or lines, as variables and secret files hold them.
func decodeList(value any, field reflect.Value, key string, found *problems) error {
	items, ok := value.([]any)
	if text, isText := value.(string); isText {
		for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '\n' }) {
			items = append(items, strings.TrimSpace(item))
		}
	} else if !ok {
		return errors.New("must be a list")
	}
	field.Set(reflect.MakeSlice(field.Type(), len(items), len(items)))
	for i, item := range items {
		itemKey := fmt.Sprintf("%s[%d]", key, i)
		if err := decode(item, field.Index(i), itemKey, found); err != nil {
			found.add(itemKey, "%s", err)
		}
	}
	return nil
}

// decodeEntry reads a list item that has settings of its own.
func decodeEntry(value any, entry reflect.Value, key string, found *problems) error {
	values, ok := value.(map[string]any)
	if !ok {
		return errors.New("must hold `key: value` lines")
	}
	fields := fieldsOf(entry, "")
	known := knownKeys(fields)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, name) {
			nearest, _ := nearestOf(name, known)
			found.add(key+"."+name, "unknown setting; did you mean %s?", nearest)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		value, err := valueOrFile(values[name], values[name+"_file"], isSecret(fields[name].Type()))
		if err == nil && value != nil {
			err = decode(value, fields[name], key+"."+name, found)
		}
		if err != nil {
			found.add(key+"."+name, "%s", err)
		}
	}
	return nil
}

func decodeText(text string, field reflect.Value) error {
	switch {
	case field.Type() == reflect.TypeFor[time.Duration]():
		duration, err := time.ParseDuration(text)
		if err != nil {
			return errors.New("must be a duration with a unit, such as 30s, 15m or 168h")
		}
		field.SetInt(int64(duration))
	case field.Type() == reflect.TypeFor[netip.Prefix]():
		network, err := netip.ParsePrefix(text)
		if address, notAddress := netip.ParseAddr(text); notAddress == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return errors.New("must be an IP address or a range such as 10.0.0.0/8")
		}
		field.Set(reflect.ValueOf(network))
	case field.Kind() == reflect.Bool:
		truth, known := map[string]bool{
			"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false,
		}[strings.ToLower(text)]
		if !known {
			return errors.New("must be true or false")
		}
		field.SetBool(truth)
	case field.CanInt():
		number, err := strconv.ParseInt(text, 10, field.Type().Bits())
		if err != nil {
			return errors.New("must be a whole number")
		}
		field.SetInt(number)
	case field.CanUint():
		number, err := strconv.ParseUint(text, 10, field.Type().Bits())
		if err != nil {
			return errors.New("must be a whole number, 0 or more")
		}
		field.SetUint(number)
	case field.CanFloat():
		number, err := strconv.ParseFloat(text, field.Type().Bits())
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return errors.New("must be a number")
		}
		field.SetFloat(number)
	default:
		field.SetString(text)
	}
	return nil
}
