package config

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/viper"
)

// DefaultFile is read from the working folder when no file is named.
const DefaultFile = "config.yaml"

const envPrefix = "AUTHCENTER_"

// shortEnv are the variables that work beside the prefixed ones.
var shortEnv = map[string]string{ //nolint:gosec // names of variables, not credentials
	"mongodb.uri": "MONGODB_URI", "jwt.secret": "JWT_SECRET", "jwt.private_key_path": "JWT_PRIVATE_KEY_PATH",
}

// Locate is the file that Load reads for a path, or empty if there is none.
func Locate(path string) string {
	if _, err := os.Stat(DefaultFile); path == "" && !errors.Is(err, os.ErrNotExist) {
		return DefaultFile
	}
	return path
}

// misnamed warns of a file that was probably meant to be DefaultFile. Windows hides the .txt that Notepad adds.
func misnamed() (warnings []string) {
	for _, name := range []string{"config.yml", DefaultFile + ".txt"} {
		if _, err := os.Stat(name); err == nil {
			warnings = append(warnings, name+" is not read: rename it to "+DefaultFile+", or name it with --config")
		}
	}
	return warnings
}

// Load reads the defaults, then the file, then environ (as os.Environ gives it).
// An empty value counts as not set. The error lists every problem.
func Load(path string, environ []string) (*Config, error) {
	path = Locate(path)
	env := map[string]string{}
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		env[name] = value
	}
	file, warnings, err := readFile(path, env)
	if err != nil {
		return nil, err
	}
	from, cfg := sources{file: file, env: env}, Defaults()
	if cfg.Warnings = warnings; path == "" {
		cfg.Warnings = misnamed()
	}
	fields := fieldsOf(reflect.ValueOf(cfg).Elem(), "")
	var found problems
	from.refuseUnknown(fields, &found)
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		value, err := from.lookUp(key, isSecret(fields[key].Type()))
		if err == nil && value != nil {
			err = decode(value, fields[key], key, &found)
		}
		if err != nil {
			found.add(key, "%s", err)
		}
	}
	cfg.validate(&found)
	return cfg, found.err()
}

// fieldsOf maps each key below a section to the field that holds it.
func fieldsOf(section reflect.Value, prefix string) map[string]reflect.Value {
	fields := map[string]reflect.Value{}
	for field, value := range section.Fields() {
		name := field.Tag.Get("mapstructure")
		switch {
		case name == "-":
		case name == ",squash":
			maps.Copy(fields, fieldsOf(value, prefix))
		case value.Kind() == reflect.Struct:
			maps.Copy(fields, fieldsOf(value, prefix+name+"."))
		default:
			fields[prefix+name] = value
		}
	}
	return fields
}

func isSecret(t reflect.Type) bool {
	return t == reflect.TypeFor[Secret]() || t == reflect.TypeFor[[]Secret]()
}

func envName(key string) string {
	return envPrefix + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

type sources struct {
	file *viper.Viper
	env  map[string]string
}

// lookUp gives a key's value from the first source that has one, or nil.
func (s sources) lookUp(key string, secret bool) (any, error) {
	for _, name := range []string{envName(key), shortEnv[key]} {
		if name == "" {
			continue
		}
		if value, err := valueOrFile(s.env[name], s.env[name+"_FILE"], secret); value != nil || err != nil {
			return value, err
		}
	}
	return valueOrFile(s.expand(s.file.Get(key)), s.expand(s.file.Get(key+"_file")), secret)
}

// valueOrFile picks a value or, for a secret, the content of its _file twin.
func valueOrFile(value, file any, secret bool) (any, error) {
	if value == "" {
		value = nil
	}
	path, single := file.(string)
	if secret && file != nil && !single {
		return nil, errors.New("its _file must be one path, not a list or a section")
	}
	if !secret || path == "" {
		return value, nil
	}
	if value != nil {
		return nil, errors.New("is set both directly and from a file: keep one")
	}
	content, err := ReadSecret(path)
	return string(content), err
}

var variable = regexp.MustCompile(`\$\{(\w+)\}`)

// expand replaces ${NAME} in parsed values, so a variable's text is never read as YAML.
func (s sources) expand(value any) any {
	switch value := value.(type) {
	case string:
		return variable.ReplaceAllStringFunc(value, func(match string) string { return s.env[match[2:len(match)-1]] })
	case []any:
		items := []any{}
		for _, item := range value {
			if item = s.expand(item); item != nil && item != "" {
				items = append(items, item)
			}
		}
		return items
	case map[string]any:
		entries := map[string]any{}
		for name, entry := range value {
			entries[name] = s.expand(entry)
		}
		return entries
	}
	return value
}

// knownKeys are the keys of the fields, with the _file twins of secrets.
func knownKeys(fields map[string]reflect.Value) []string {
	var keys []string
	for key, field := range fields {
		keys = append(keys, key)
		if isSecret(field.Type()) {
			keys = append(keys, key+"_file")
		}
	}
	slices.Sort(keys)
	return keys
}

func (s sources) refuseUnknown(fields map[string]reflect.Value, found *problems) {
	keys := knownKeys(fields)
	for _, key := range slices.Sorted(slices.Values(s.file.AllKeys())) {
		section := slices.ContainsFunc(keys, func(known string) bool { return strings.HasPrefix(known, key+".") })
		// Below a known key is the value's own business, and decode reports it.
		known := slices.ContainsFunc(keys, func(known string) bool { return key == known || strings.HasPrefix(key, known+".") })
		switch {
		case section && s.file.Get(key) != nil:
			found.add(key, "is a section: put its settings on indented lines below it, as `key: value` with an ASCII colon and a space after it")
		case !section && !known:
			nearest, _ := nearestOf(key, keys)
			found.add(key, "unknown setting; did you mean %s?", nearest)
		}
	}
	var names []string
	for _, key := range keys {
		names = append(names, envName(key))
	}
	for _, name := range slices.Sorted(maps.Keys(s.env)) {
		if !strings.HasPrefix(name, envPrefix) || slices.Contains(names, name) {
			continue
		}
		// Only near misses: Kubernetes sets AUTHCENTER_SERVICE_PORT and the like for a service of that name.
		if nearest, distance := nearestOf(name, names); distance <= 2 {
			found.add(name, "unknown variable; did you mean %s?", nearest)
		}
	}
}

// nearestOf prefers the right name in the wrong section to a look-alike.
func nearestOf(key string, known []string) (nearest string, distance int) {
	leaf := func(key string) string { return key[strings.LastIndex(key, ".")+1:] }
	distance = -1
	for _, candidate := range known {
		d := levenshtein.ComputeDistance(key, candidate)
		if leaf(key) == leaf(candidate) {
			d = min(d, 3)
		}
		if distance < 0 || d < distance {
			nearest, distance = candidate, d
		}
	}
	return nearest, distance
}

// problems gathers what is wrong, at most one message a key.
type problems struct{ keys, messages []string }

func (p *problems) add(key, format string, args ...any) {
	if !slices.Contains(p.keys, key) {
		p.keys = append(p.keys, key)
		p.messages = append(p.messages, key+": "+fmt.Sprintf(format, args...))
	}
}

// require adds a problem unless ok.
func (p *problems) require(ok bool, key, format string, args ...any) {
	if !ok {
		p.add(key, format, args...)
	}
}

func (p *problems) oneOf(key, value string, allowed ...string) {
	p.require(slices.Contains(allowed, value), key, "must be one of %s", strings.Join(allowed, ", "))
}

func (p *problems) err() error {
	if len(p.messages) == 0 {
		return nil
	}
	return errors.New("the settings have problems:\n  - " + strings.Join(p.messages, "\n  - "))
}
