package config

import (
	"slices"
	"strings"
)

// TakesAddress reports whether someone with a cleaned e-mail address, or with none, may register.
func (r Registration) TakesAddress(address string) bool {
	domain := address[strings.LastIndex(address, "@")+1:]
	return r.Mode != RegistrationClosed && (len(r.EmailDomains) == 0 || slices.Contains(r.EmailDomains, domain))
}

// TakesPhones reports whether a phone number is enough to register.
func (r Registration) TakesPhones() bool { return r.TakesAddress("") }
