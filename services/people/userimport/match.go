package userimport

import (
	"context"
	"strings"

	"authcenter/models"
	"authcenter/repository"
)

// userKeys are the names that identify a user, each with its stored form.
var userKeys = [...]struct {
	field string
	key   repository.UserKey
	of    func(*models.User) string
}{
	{"username", repository.ByUsername, func(u *models.User) string { return u.UsernameKey }},
	{"email", repository.ByEmail, func(u *models.User) string { return u.Email }},
	{"phone", repository.ByPhone, func(u *models.User) string { return u.Phone }},
}

// refuseRepeat fails a row with a name of an earlier one, so that a dry run and a second run say the same.
func (r *run) refuseRepeat(c *candidate) {
	if !c.open() {
		return
	}
	for i, name := range userKeys {
		if earlier, repeated := r.seen[i][name.of(c.user)]; repeated {
			c.fail(models.Conflict.Field(name.field, "repeats row %d", earlier))
			return
		}
	}
	for i, name := range userKeys {
		if r.seen[i] == nil {
			r.seen[i] = map[string]int{}
		}
		if value := name.of(c.user); value != "" {
			// A copy, or the map would keep the whole line.
			r.seen[i][strings.Clone(value)] = c.Row
		}
	}
}

// matchExisting settles the rows whose names the store has. An import never
// changes a user: a file cannot take over an account, or bring back an old password.
func (r *run) matchExisting(ctx context.Context, batch []*candidate) error {
	var holders [len(userKeys)]map[string]*models.User
	for i, name := range userKeys {
		var values []string
		for _, c := range batch {
			if value := name.of(c.user); value != "" {
				values = append(values, value)
			}
		}
		found, err := r.store.Users.FindAll(ctx, r.tenant, name.key, values)
		if err != nil {
			return err
		}
		holders[i] = map[string]*models.User{}
		for _, user := range found {
			holders[i][name.of(user)] = user
		}
	}
	for _, c := range batch {
		var first *models.User
		for i, name := range userKeys {
			holder := holders[i][name.of(c.user)]
			if holder == nil {
				continue
			}
			if first != nil && first.ID != holder.ID || contradicts(holder, c.user) {
				c.fail(repository.Taken("user", name.field))
				break
			}
			first, c.holder, c.Outcome, c.Message = holder, holder, Existing, ""
		}
	}
	return nil
}

// contradicts reports whether two users differ in a name that both have.
func contradicts(a, b *models.User) bool {
	for _, name := range userKeys {
		if name.of(a) != "" && name.of(b) != "" && name.of(a) != name.of(b) {
			return true
		}
	}
	return false
}
