package userimport

import (
	"context"
	"errors"
	"io"
	"strconv"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
)

// ExportOptions say what to export.
type ExportOptions struct {
	Format userfile.Format
	// WithHashes is for the command line only: no signed-in caller gets a hash.
	WithHashes bool
}

var errStopped = errors.New("the writer takes no more users")

// Export writes a tenant's users, the oldest first, and says how many. It is recorded before anything is written.
func (s *Service) Export(ctx context.Context, tenant models.ID, w io.Writer, opts ExportOptions) (count int, err error) {
	if !opts.Format.Writable() {
		return 0, models.InvalidParams.Field("format", "must be csv, xlsx or jsonl")
	}
	cost := budget.Cost{Lane: budget.Long, Memory: 16 * budget.MB}
	if opts.Format == userfile.XLSX {
		// A workbook is packed only once it is whole.
		cost.Memory *= 4
	}
	release, err := s.budget.Take(ctx, tenant, cost)
	if err != nil {
		return 0, err
	}
	defer release()
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return 0, err
	}
	names := map[models.ID]string{}
	for _, role := range roles {
		names[role.ID] = role.Name
	}
	details := map[string]string{"format": string(opts.Format), "hashes": strconv.FormatBool(opts.WithHashes)}
	if err := s.audit.Commit(ctx, audit.Event{Tenant: tenant, Action: audit.UserExport, Details: details}); err != nil {
		return 0, err
	}
	if !opts.WithHashes {
		// With hashes it is a move, which must not bring back a password that was just changed.
		ctx = repository.AsReport(ctx)
	}
	err = userfile.Write(w, opts.Format, opts.WithHashes, func(yield func(*userfile.Entry, error) bool) {
		err := s.store.Census.Each(ctx, tenant, func(user *models.User) error {
			// A registration whose address is only claimed is not an account yet.
			if user.Claim != nil {
				return nil
			}
			if count++; !yield(entryOf(user, names, opts.WithHashes), nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, err)
		}
	})
	return count, err
}

func entryOf(user *models.User, roleNames map[models.ID]string, withHash bool) *userfile.Entry {
	entry := &userfile.Entry{
		Username: user.Username, Email: user.Email, Phone: user.Phone, Status: user.Status, Profile: user.Profile, Roles: []string{},
		EmailVerified: user.EmailVerified, MustChangePassword: user.MustChangePassword,
	}
	if withHash {
		entry.PasswordHash = user.PasswordHash
	}
	for _, grant := range user.Roles {
		// A grant with an expiry or a category would come back without it.
		if name, exists := roleNames[grant.RoleID]; exists && grant.ExpiresAt == nil && grant.CategoryID == "" {
			entry.Roles = append(entry.Roles, name)
		}
	}
	return entry
}
