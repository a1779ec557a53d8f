package userimport

import (
	"cmp"
	"slices"
	"strings"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/services/people/password"
)

// candidate is a row on its way to being a user. It is open while its result has no outcome.
type candidate struct {
	Result
	user *models.User
	// holder is the stored user of a row that exists.
	holder *models.User
	// password is one that the file has in the clear, until it is hashed.
	password string
}

func (c *candidate) open() bool { return c.Outcome == "" }

// draft judges a row by itself, by the rules for a user whom an admin creates.
func (r *run) draft(row *userfile.Row) *candidate {
	cells := &row.Cells
	c := &candidate{Result: Result{Row: row.Number, Message: row.Warning}}
	c.Name = strings.Clone(models.Clip(cmp.Or(cells[userfile.Username], cells[userfile.Email], cells[userfile.Phone]), 254))
	if password.LooksHashed(c.Name) {
		// The columns have slipped.
		c.Name = ""
	}
	if row.Skip != "" {
		c.Outcome, c.Message = Skipped, row.Skip
		return c
	}
	if row.Problem != nil {
		c.fail(row.Problem)
		return c
	}
	var checks models.Checks
	c.user = &models.User{
		Meta: models.Meta{TenantID: r.tenant}, Username: cells[userfile.Username], Email: cells[userfile.Email], Phone: cells[userfile.Phone],
		Profile: models.Profile{Name: row.FullName(), Avatar: cells[userfile.Avatar], Department: cells[userfile.Department], Position: cells[userfile.Position]},
	}
	c.user.Profile.GivenName, c.user.Profile.FamilyName = cells[userfile.FirstName], cells[userfile.LastName]
	r.cleanNames(c.user, &checks)
	c.user.Status = statusOf(row, &checks)
	c.user.EmailVerified = truth(row, userfile.EmailVerified, &checks) && c.user.Email != ""
	c.user.MustChangePassword = truth(row, userfile.MustChangePassword, &checks)
	r.takePassword(c, cells[userfile.Password], cells[userfile.PasswordHash], &checks)
	for _, role := range r.roles.of(row, &checks) {
		c.user.Roles = append(c.user.Roles, models.RoleGrant{RoleID: role.ID, RoleName: role.Name, GrantedBy: r.grantedBy(), GrantedAt: r.clock.Now()})
	}
	if err := checks.Err(); err != nil {
		c.fail(err)
		return c
	}
	c.user.Derive()
	c.Name = strings.Clone(c.user.Label())
	return c
}

func (r *run) grantedBy() models.ID {
	if r.actor == nil {
		return ""
	}
	return r.actor.User.ID
}

func (r *run) cleanNames(user *models.User, checks *models.Checks) {
	// Other systems allow an address as the username. Here an address signs in by itself.
	if address, err := models.CleanEmail(user.Username); err == nil && (user.Email == "" || models.Fold(user.Email) == models.Fold(address)) {
		user.Username, user.Email = "", address
	}
	if user.Label() == "" {
		checks.Fail("username", "a user needs at least one of username, email and phone")
	}
	checks.Clean("username", &user.Username, models.Optional(models.CleanUsername))
	checks.Clean("email", &user.Email, models.Optional(models.CleanEmail))
	checks.Clean("phone", &user.Phone, models.Optional(models.Phone(r.region)))
	checks.Clean("profile.name", &user.Profile.Name, models.Text(128))
	checks.Clean("profile.given_name", &user.Profile.GivenName, models.Text(128))
	checks.Clean("profile.family_name", &user.Profile.FamilyName, models.Text(128))
	checks.Clean("profile.avatar", &user.Profile.Avatar, models.Optional(models.CleanLink))
	checks.Clean("profile.department", &user.Profile.Department, models.Text(128))
	checks.Clean("profile.position", &user.Profile.Position, models.Text(128))
}

func (r *run) takePassword(c *candidate, plain, hash string, checks *models.Checks) {
	field := userfile.PasswordHash
	// Django and others call the hash "password". Taken as one, it would let in whoever has the file.
	if hash == "" && password.LooksHashed(plain) {
		field, plain, hash = userfile.Password, "", plain
	}
	switch {
	case plain != "" && hash != "":
		checks.Fail("password", "cannot be given beside password_hash")
	case hash == "" || strings.HasPrefix(hash, "!"):
		// Django's mark of an account without a usable password.
		c.password = plain
	default:
		if err := r.hasher.CheckImported(hash); err != nil && field == userfile.Password {
			checks.Fail(field.String(), "looks like a hash, but %s", err)
		} else if err != nil {
			checks.Fail(field.String(), "%s", err)
		}
		c.user.PasswordHash = hash
	}
}

var (
	yes = []string{"true", "t", "yes", "y", "1", "1.0", "是", "真", "√", "✓", "已验证"}
	no  = []string{"false", "f", "no", "n", "0", "0.0", "否", "假", "×", "未验证"}

	statusWords = map[models.Status][]string{
		models.Active:   {"", "active", "enabled", "正常", "启用", "激活", "在职"},
		models.Inactive: {"inactive", "disabled", "blocked", "suspended", "停用", "禁用", "离职"},
		models.Locked:   {"locked", "锁定", "已锁定"},
		models.Pending:  {"pending", "待激活", "待验证"},
	}
)

// truth is false for an empty cell.
func truth(row *userfile.Row, field userfile.Field, checks *models.Checks) bool {
	word := models.Fold(row.Cells[field])
	if word != "" && !slices.Contains(yes, word) && !slices.Contains(no, word) {
		checks.Fail(field.String(), "must be true or false (or yes, no, 1, 0, 是, 否)")
	}
	return slices.Contains(yes, word)
}

// statusOf is active only if no column says otherwise.
func statusOf(row *userfile.Row, checks *models.Checks) models.Status {
	off := truth(row, userfile.Disabled, checks) || row.Cells[userfile.Enabled] != "" && !truth(row, userfile.Enabled, checks)
	word := models.Fold(row.Cells[userfile.Status])
	for status, words := range statusWords {
		if !slices.Contains(words, word) {
			continue
		}
		if off && status == models.Active {
			return models.Inactive
		}
		return status
	}
	checks.Fail("status", "must be active, inactive, locked or pending (or 正常, 停用, 锁定, 待激活)")
	return ""
}
