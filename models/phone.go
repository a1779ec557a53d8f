package models

import (
	"strings"
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/unicode/norm"
)

// Phone returns a cleaner that gives E.164, reading numbers without a country
// code as numbers of region.
func Phone(region string) func(string) (string, error) {
	return func(s string) (string, error) {
		s = norm.NFKC.String(s)
		number, err := phonenumbers.Parse(s, region)
		// Letters would be read as keypad digits or an extension.
		if err != nil || strings.ContainsFunc(s, unicode.IsLetter) || number.GetExtension() != "" ||
			phonenumbers.IsPossibleNumberWithReason(number) != phonenumbers.IS_POSSIBLE {
			return "", Say("must be a phone number such as +8613800138000")
		}
		return phonenumbers.Format(number, phonenumbers.E164), nil
	}
}

// KnownRegion reports whether numbers can be read for a two-letter region code.
func KnownRegion(region string) bool { return phonenumbers.GetCountryCodeForRegion(region) != 0 }

// NationalNumber is an E.164 number without its country code, or empty.
func NationalNumber(e164 string) string {
	number, err := phonenumbers.Parse(e164, "")
	if err != nil {
		return ""
	}
	return phonenumbers.GetNationalSignificantNumber(number)
}

// PhoneInRegion reports whether an E.164 number belongs to a two-letter region.
// Regions that share a country code, as those under +1 do, are told apart.
func PhoneInRegion(e164, region string) bool {
	number, err := phonenumbers.Parse(e164, "")
	return err == nil && phonenumbers.GetRegionCodeForNumber(number) == region
}
