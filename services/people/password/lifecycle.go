package password

import (
	"context"
	"slices"
	"time"
	"unicode"

	"authcenter/models"
)

var classes = map[string]struct {
	name string
	has  func(rune) bool
}{
	"lower":  {"a lower-case letter", unicode.IsLower},
	"upper":  {"an upper-case letter", unicode.IsUpper},
	"digit":  {"a digit", unicode.IsDigit},
	"symbol": {"a symbol", func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSymbol(r) }},
}

func (h *Hasher) hasClasses(characters []rune) bool {
	return !slices.ContainsFunc(h.rules.RequiredClasses, func(class string) bool { return !slices.ContainsFunc(characters, classes[class].has) })
}

func (h *Hasher) requiredClasses() []string {
	var names []string
	for _, class := range h.rules.RequiredClasses {
		names = append(names, classes[class].name)
	}
	return names
}

// latest are up to n of a user's hashes, the current one first.
func latest(user *models.User, n int) []string {
	hashes := slices.DeleteFunc(slices.Concat([]string{user.PasswordHash}, user.PasswordHistory), func(hash string) bool { return hash == "" })
	return hashes[:max(min(len(hashes), n), 0)]
}

func (h *Hasher) refuseReuse(ctx context.Context, field, password string, user *models.User) error {
	remembered := h.rules.History
	if user.MustChangePassword || h.rules.MaxAge > 0 {
		// Choosing the same password again is not a change.
		remembered = max(remembered, 1)
	}
	for _, hash := range latest(user, remembered) {
		if same, err := h.Matches(ctx, user.TenantID, hash, password); err != nil {
			return err
		} else if same {
			return models.WeakPassword.Field(field, "was used recently; choose a different one")
		}
	}
	return nil
}

// Set gives a user a hash from Accept as their new password.
func (h *Hasher) Set(user *models.User, hash string, now time.Time) {
	user.PasswordHistory = latest(user, h.rules.History-1)
	user.PasswordHash, user.PasswordChangedAt, user.MustChangePassword = hash, &now, false
}

// Expired reports whether a user's password is older than password.max_age.
func (h *Hasher) Expired(user *models.User, now time.Time) bool {
	return h.rules.MaxAge > 0 && user.PasswordAge(now) >= h.rules.MaxAge
}

// Lapsed reports whether a password that had to be changed has gone unchanged for password.temporary_max_age.
func (h *Hasher) Lapsed(user *models.User, now time.Time) bool {
	waited := user.PasswordAge(now)
	if user.ChangeDemandedAt != nil {
		waited = min(waited, now.Sub(*user.ChangeDemandedAt))
	}
	return user.MustChangePassword && h.rules.TemporaryMaxAge > 0 && waited >= h.rules.TemporaryMaxAge
}
