package models

import (
	"net/mail"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Fold is the form in which names are compared: NFKC, case-folded, with runs
// of white space as one space and none at the ends.
func Fold(s string) string {
	return squeeze(norm.NFKC.String(cases.Fold().String(norm.NFKC.String(s))))
}

func squeeze(s string) string { return strings.Join(strings.Fields(s), " ") }

// searchText is what a list's q is looked for in.
func searchText(parts ...string) string {
	for i, part := range parts {
		parts[i] = Fold(part)
	}
	return strings.Join(parts, "\n")
}

// invisible characters would let one name pass for another.
func invisible(r rune) bool {
	return !unicode.IsGraphic(r) || r == utf8.RuneError ||
		unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

// Name returns a cleaner for identifying names of the given length.
func Name(shortest, longest int) func(string) (string, error) {
	return func(s string) (string, error) {
		s = squeeze(norm.NFKC.String(s))
		if n := utf8.RuneCountInString(s); n < shortest || n > longest {
			return "", Say("must be %d to %d characters", shortest, longest)
		}
		if strings.ContainsFunc(s, invisible) {
			return "", Say("must not contain control or invisible characters")
		}
		return s, nil
	}
}

// Text returns a cleaner for free text of at most the given length.
func Text(longest int) func(string) (string, error) {
	return func(s string) (string, error) {
		s = strings.TrimSpace(s)
		if utf8.RuneCountInString(s) > longest {
			return "", Say("must be at most %d characters", longest)
		}
		if strings.ContainsFunc(s, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }) {
			return "", Say("must not contain control characters")
		}
		return s, nil
	}
}

// Optional lets a cleaner accept the empty value, which means "none".
func Optional(clean func(string) (string, error)) func(string) (string, error) {
	return func(s string) (string, error) {
		if strings.TrimSpace(s) == "" {
			return "", nil
		}
		return clean(s)
	}
}

// CleanUsername keeps the letter case; Fold gives the form that is compared.
func CleanUsername(s string) (string, error) {
	s, err := Name(2, 64)(s)
	if err == nil && strings.Contains(s, "@") {
		return "", Say("must not contain @")
	}
	return s, err
}

// CleanEmail gives the one form in which an address is stored, compared and written to.
func CleanEmail(s string) (string, error) {
	s = strings.ToLower(strings.TrimSpace(norm.NFKC.String(s)))
	parsed, err := mail.ParseAddress(s)
	if err != nil || parsed.Address != s || len(s) > 254 || strings.ContainsFunc(s, invisible) {
		return "", Say("must be an e-mail address such as name@example.com")
	}
	return s, nil
}

// CleanLink accepts only web addresses, so that a stored link cannot run script.
func CleanLink(s string) (string, error) {
	s = strings.TrimSpace(s)
	link, err := url.Parse(s)
	if err != nil || (link.Scheme != "http" && link.Scheme != "https") || link.Host == "" || len(s) > 2048 {
		return "", Say("must be an http or https address of at most 2048 characters")
	}
	return s, nil
}

// Clip shortens text that we did not validate, such as a header, for storing.
func Clip(s string, bytes int) string {
	return strings.ToValidUTF8(s[:min(len(s), bytes)], "")
}
