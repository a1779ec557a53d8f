package password

import (
	"context"
	"regexp"
	"strings"
	"time"

	"authcenter/models"
)

var errUnknownPepper = models.Say("needs a pepper that is in neither password.pepper nor password.previous_peppers")

// LacksPepper reports whether a stored hash needs a pepper that is not in the settings.
func (h *Hasher) LacksPepper(stored string) bool {
	_, known := h.schemeOf(stored)
	return !known && strings.HasPrefix(stored, pepperedPrefix)
}

// CheckImported says why a hash from a file cannot be stored. The reason never quotes it.
func (h *Hasher) CheckImported(hash string) error {
	if h.LacksPepper(hash) {
		return errUnknownPepper
	}
	if own, ok := h.schemeOf(hash); ok {
		// What follows the prefix is plain bcrypt, whose cost is capped unless it is the one that we use anyway.
		if hash = strings.TrimPrefix(hash, own.prefix); !bareBcrypt.MatchString(hash) {
			return errUnknownForm
		}
		if hash[4:6] == h.decoy()[4:6] {
			return nil
		}
	}
	_, err := readForeign(hash)
	return err
}

var (
	bareBcrypt = form(bcryptForm)
	// hashLike also covers the schemes that cannot be imported, and bare digests.
	hashLike = regexp.MustCompile(`^(\$[\w-]+\$.{20,}|[\w-]+\$.*\$.{20,}|\{[\w-]+\}.{20,}|[[:xdigit:]]{32,}|\*[[:xdigit:]]{40}|![[:alnum:]]{40})$`)
)

// LooksHashed reports whether a value given as a password is more likely its hash.
func LooksHashed(value string) bool { return hashLike.MatchString(value) }

func (h *Hasher) matchesForeign(ctx context.Context, tenant models.ID, foreign *verifier, password string) (bool, error) {
	var same bool
	took, err := h.pool.run(ctx, tenant, foreign.effort, func() { same = foreign.matches(password) && password != "" })
	if err == nil && !same {
		// A cheap hash must not say no sooner than an unknown name does.
		select {
		case <-time.After(h.pool.timeOf(1<<h.cost) - took):
		case <-ctx.Done():
		}
	}
	return same, err
}
