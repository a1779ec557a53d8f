package password

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/trustelem/zxcvbn"
	"github.com/trustelem/zxcvbn/match"
	"golang.org/x/text/unicode/norm"

	"authcenter/config"
	"authcenter/models"
)

const (
	// minScore is zxcvbn's score for at least a million guesses.
	minScore = 2
	// The estimate's time grows steeply with length, so it sees the two ends of a long password.
	judgedEnd = 24
)

// commonHere are favourites of Chinese users that the estimator's English lists lack.
var commonHere = []string{
	"authcenter", "woaini", "5201314", "1314520", "woaini1314", "woaini520", "woaiwojia", "aini1314", "woshishui",
	"mima", "nihao", "zhongguo", "beijing", "shanghai", "qq123456", "aa123456", "a5201314", "我爱你", "密码",
}

// Judge refuses a weak or reused password with a WeakPassword error that names field and gives the reason.
func (h *Hasher) Judge(ctx context.Context, field, password string, user *models.User) error {
	var reason string
	if _, err := h.pool.run(ctx, user.TenantID, effort{}, func() { reason = h.weakness(password, user) }); err != nil {
		return err
	}
	if reason != "" {
		return models.WeakPassword.Field(field, "%s", reason)
	}
	return h.refuseReuse(ctx, field, password, user)
}

// Accept judges a new password for a user and hashes it.
func (h *Hasher) Accept(ctx context.Context, field, password string, user *models.User) (string, error) {
	if err := h.Judge(ctx, field, password, user); err != nil {
		return "", err
	}
	return h.Hash(ctx, user.TenantID, password)
}

// Generate makes a random password that meets the policy.
func (h *Hasher) Generate() string {
	password := rand.Text()
	if len(h.rules.RequiredClasses) > 0 {
		password = "Ac3-" + password
	}
	for len(password) < h.minLength {
		password += rand.Text()
	}
	return password[:min(len(password), config.MaxPasswordLength)]
}

func (h *Hasher) weakness(password string, user *models.User) string {
	characters := []rune(norm.NFKC.String(password))
	switch {
	case len(characters) < h.minLength:
		return fmt.Sprintf("must be at least %d characters", h.minLength)
	case min(len(characters), len([]rune(password))) > config.MaxPasswordLength:
		return fmt.Sprintf("must be at most %d characters", config.MaxPasswordLength)
	case !h.hasClasses(characters):
		return "must contain " + strings.Join(h.requiredClasses(), " and ")
	case h.blocked.has(password):
		return "is on a list of passwords that attackers try; choose a different one"
	case len(characters) > 2*judgedEnd:
		characters = slices.Concat(characters[:judgedEnd], characters[len(characters)-judgedEnd:])
	}
	mailbox, _, _ := strings.Cut(user.Email, "@")
	personal := []string{user.Username, user.Email, mailbox, user.Profile.Name, user.Phone, models.NationalNumber(user.Phone)}
	personal = slices.DeleteFunc(personal, func(word string) bool { return word == "" })

	narrow, known := singleBytes(characters), slices.Concat(personal, h.rules.AvoidWords, commonHere)
	for i, word := range known {
		known[i] = strings.Map(narrow, strings.ToLower(norm.NFKC.String(word)))
	}
	estimate := zxcvbn.PasswordStrength(strings.Map(narrow, string(characters)), known)
	if estimate.Score >= minScore {
		return ""
	}
	reason := "is too easy to guess"
	if len(estimate.Sequence) > 0 {
		longest := slices.MaxFunc(estimate.Sequence, func(a, b *match.Match) int { return len(a.Token) - len(b.Token) })
		reason = reasonFor(longest, known[:len(personal)])
	}
	return reason + "; try several unrelated words"
}

// standIns are control characters, in an order that forms no sequence.
const standIns = "\x01\x10\x1f\x0e\x1d\x0c\x1b\x02\x11\x03\x12\x04\x13\x05\x14\x06\x15\x07\x16\x08\x17\x09\x18\x0b\x19\x0f\x1a"

// singleBytes maps each character of a password that is not ASCII to a one-byte
// stand-in, because the estimator counts bytes and would misjudge other scripts.
func singleBytes(password []rune) func(rune) rune {
	mapped := map[rune]rune{}
	for _, r := range password {
		if r = unicode.ToLower(r); r > unicode.MaxASCII && mapped[r] == 0 {
			mapped[r] = rune(standIns[len(mapped)%len(standIns)])
		}
	}
	return func(r rune) rune {
		if r <= unicode.MaxASCII {
			return r
		}
		// A character that the password lacks must match none of it.
		return cmp.Or(mapped[unicode.ToLower(r)], unicode.MaxASCII)
	}
}

func reasonFor(part *match.Match, personal []string) string {
	switch part.Pattern {
	case "dictionary":
		if slices.Contains(personal, part.MatchedWord) {
			return "is too close to your name, address or phone number"
		}
		return "is a common password or word, or too close to one"
	case "spatial":
		return "is a run of neighbouring keys"
	case "repeat":
		return "repeats the same characters"
	case "sequence":
		return "is a sequence such as abcd or 4321"
	case "date", "regex":
		return "is a date or a year"
	}
	return "is too easy to guess"
}
