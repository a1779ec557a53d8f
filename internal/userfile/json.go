package userfile

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"authcenter/models"
)

// looksLikeJSON tells JSON from a table whose title is in brackets.
var looksLikeJSON = regexp.MustCompile(`^(\{|\[\s*[{\]])`)

// notesAbove are the comments and Markdown fences that come with pasted JSON.
var notesAbove = regexp.MustCompile("^((```|//|/\\*|#).*\n\\s*)+")

// readJSON reads line by line if it can, so that one damaged line fails alone.
func (f *File) readJSON(open source, head string) {
	lines := strings.SplitN(head, "\n", 3)
	isUser := func(line string) bool {
		line = strings.TrimRight(line, padding)
		return strings.HasPrefix(line, "{") && !tooWide(line) && gjson.Valid(line) && !gjson.Get(line, "users").IsArray() && !gjson.Get(line, "realm").Exists()
	}
	people := &objects{file: f, fields: map[string]Field{}}
	if isUser(lines[0]) || head[0] == '{' && len(lines) > 1 && !strings.HasSuffix(trim(lines[0]), "[") && isUser(lines[1]) {
		f.Format, f.Each = JSONLines, func(visit func(*Row) error) error { return people.eachLine(open(), visit) }
		return
	}
	f.Format, f.Each = JSON, func(visit func(*Row) error) error {
		limited := limitRecords(open(), "")
		walk := &document{objects: people, limited: limited, decoder: json.NewDecoder(limited), visit: visit}
		return walk.all()
	}
}

// maxRealmBytes is for one setting of a Keycloak realm, such as its list of clients.
const maxRealmBytes = 32 << 20

func (o *objects) eachLine(text io.Reader, visit func(*Row) error) error {
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, maxRecordBytes)
	number := 1
	for ; lines.Scan(); number++ {
		line := strings.TrimSuffix(trim(lines.Text()), ",")
		if line == "" {
			continue
		}
		if tooWide(line) {
			return errRecordTooWide
		}
		row := &Row{Number: number, Problem: models.InvalidParams.New("is not one whole JSON object")}
		if gjson.Valid(line) {
			row = o.row(number, gjson.Parse(line))
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return unusable("line %d is longer than %d MB", number, maxRecordBytes>>20)
	}
	return lines.Err()
}

// document walks JSON that holds users: as objects one after another, in a list, or
// in the list "users" of a realm. It holds one user in memory at a time.
type document struct {
	*objects
	limited       *recordReader
	decoder       *json.Decoder
	visit         func(*Row) error
	users, realms int
}

func (d *document) all() error {
	err := d.values(true)
	if err == nil {
		// More is false at a stray bracket too.
		if _, err = d.decoder.Token(); errors.Is(err, io.EOF) {
			err = nil
		}
	}
	if d.limited.exceeded != nil {
		return d.limited.exceeded
	}
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return unusable("the JSON is damaged or cut short near byte %d, after %d users", d.decoder.InputOffset(), d.users)
	}
	if err == nil && d.realms > 0 && d.users == 0 {
		return unusable("is a Keycloak realm without users: import its REALM-users-N.json files, or export it with `kc.sh export --users realm_file`")
	}
	return err
}

func (d *document) values(outermost bool) error {
	for d.decoder.More() {
		d.limited.next()
		token, err := d.decoder.Token()
		switch {
		case err != nil:
		case token == json.Delim('{'):
			err = d.object()
		case token == json.Delim('[') && outermost:
			if err = d.values(false); err == nil {
				_, err = d.decoder.Token()
			}
		default:
			err = unusable("the JSON has something other than a user near byte %d", d.decoder.InputOffset())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// object reads a user or a realm, after its opening brace.
func (d *document) object() error {
	// A repeated key keeps each value, so that the row can refuse two that differ.
	members, holdsUsers := map[string][]json.RawMessage{}, false
	for keys := 0; d.decoder.More(); {
		token, err := d.decoder.Token()
		if err != nil {
			return err
		}
		if key, _ := token.(string); key == "users" || key == "items" {
			holdsUsers, err = true, d.list()
		} else if members["realm"] != nil || holdsUsers {
			d.limited.bytes = maxRealmBytes
			if err = d.decoder.Decode(new(skipped)); key == "realm" {
				members[key] = []json.RawMessage{nil}
			}
		} else if keys++; keys > maxRecordValues {
			err = errRecordTooWide
		} else {
			var value json.RawMessage
			err = d.decoder.Decode(&value)
			members[key] = append(members[key], value)
		}
		if err != nil {
			return err
		}
	}
	if _, err := d.decoder.Token(); err != nil {
		return err
	}
	if members["realm"] != nil {
		if d.realms++; d.realms > 1 {
			return unusable("holds several Keycloak realms: export one with `kc.sh export --realm NAME`")
		}
		return nil
	}
	if holdsUsers {
		return nil
	}
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(members)) {
		name, err := json.Marshal(key)
		if err != nil {
			return err
		}
		for _, value := range members[key] {
			pairs = append(pairs, string(name)+":"+string(value))
		}
	}
	return d.emit([]byte("{" + strings.Join(pairs, ",") + "}"))
}

// skipped is a value that is checked and not kept.
type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }

func (d *document) list() error {
	if token, err := d.decoder.Token(); err != nil {
		return err
	} else if token != json.Delim('[') {
		return unusable(`its "users" is not a list`)
	}
	for d.decoder.More() {
		d.limited.next()
		var user json.RawMessage
		if err := d.decoder.Decode(&user); err != nil {
			return err
		}
		if err := d.emit(user); err != nil {
			return err
		}
	}
	_, err := d.decoder.Token()
	return err
}

func (d *document) emit(user []byte) error {
	if tooWide(user) {
		return errRecordTooWide
	}
	d.users++
	return d.visit(d.row(d.users, gjson.ParseBytes(user)))
}
