package forwardauth

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A path with more readings than this is nobody's honest request.
const maxReadings = 64

const maxPath = 4096

var (
	escape     = regexp.MustCompile(`%[0-9a-fA-F]{2}`)
	parameters = regexp.MustCompile(`;[^/]*`)
	slashes    = regexp.MustCompile(`//+`)
)

// What one server or another does to a path before it routes it.
var rewrites = []func(string) string{
	func(p string) string { return unescape(p, "") },
	func(p string) string { return unescape(p, `/\;%`) },
	func(p string) string { return strings.ReplaceAll(p, `\`, "/") },
	func(p string) string { return parameters.ReplaceAllString(p, "") },
	func(p string) string { return slashes.ReplaceAllString(p, "/") },
	// A second proxy may decode a path and pass it on, so that %3F begins a query.
	func(p string) string { return p[:strings.IndexAny(p+"?", "?#")] },
	resolveDots,
	path.Clean,
}

// readings lists every path that the application behind the proxy might take a request's path for.
// We cannot know which it will, so a caller needs the right to all. It is nil for a path that none should get.
func readings(raw string) []string {
	if len(raw) > maxPath || !strings.HasPrefix(raw, "/") || strings.Contains(raw, "#") {
		return nil
	}
	found := []string{unescape(raw, `/\;%.`)}
	for i := 0; i < len(found); i++ {
		if len(found) > maxReadings || strings.ContainsFunc(found[i], unicode.IsControl) {
			return nil
		}
		for _, rewrite := range rewrites {
			if next := rewrite(found[i]); !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	// Overlong encodings have been read as dots and slashes.
	if !utf8.ValidString(found[0]) {
		return nil
	}
	return found
}

// unescape decodes all but the kept characters, and leaves a stray percent sign alone.
func unescape(p, kept string) string {
	return escape.ReplaceAllStringFunc(p, func(escaped string) string {
		value, _ := strconv.ParseUint(escaped[1:], 16, 8) // The pattern has checked it.
		if strings.IndexByte(kept, byte(value)) >= 0 {
			return escaped
		}
		return string([]byte{byte(value)})
	})
}

// resolveDots is RFC 3986's removal of dot segments, which unlike path.Clean counts empty segments.
func resolveDots(p string) string {
	var kept []string
	for _, segment := range strings.Split(p, "/")[1:] {
		if segment == ".." {
			kept = kept[:max(len(kept)-1, 0)]
		} else if segment != "." {
			kept = append(kept, segment)
		}
	}
	return "/" + strings.Join(kept, "/")
}

// foldCase goes through upper case, as Java does, to which ı is i and ſ is s.
func foldCase(p string) string { return strings.ToLower(strings.ToUpper(p)) }

// covers reports whether a path is prefix or lies below it.
func covers(prefix, p string) bool {
	rest, ok := strings.CutPrefix(p, prefix)
	return ok && (rest == "" || rest[0] == '/' || prefix == "/")
}
