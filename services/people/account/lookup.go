package account

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
)

// Named finds a user by username, e-mail address, phone number or id, as an admin would type it.
func (s *Service) Named(ctx context.Context, tenant models.ID, name string) (*models.User, error) {
	email, _ := models.CleanEmail(name)
	phone, _ := models.Phone(s.config.SMS.DefaultRegion)(name)
	values := []string{models.Fold(name), email, phone}
	for i, key := range []repository.UserKey{repository.ByUsername, repository.ByEmail, repository.ByPhone} {
		if values[i] == "" {
			continue
		}
		if user, err := s.store.Users.Find(ctx, tenant, key, values[i]); !errors.Is(err, models.NotFound) {
			return user, err
		}
	}
	if id := models.ID(values[0]); id.Valid() {
		return s.Get(ctx, tenant, id)
	}
	return nil, repository.Missing("user")
}

// AddingAdmin is the step that gives a new tenant its first Admin. It names a bad field admin.FIELD.
func (s *Service) AddingAdmin(username, email, password string) func(context.Context, models.ID) error {
	return func(ctx context.Context, tenant models.ID) error {
		_, err := s.EnsureFirstAdmin(ctx, tenant, username, email, password)
		if bad, ok := errors.AsType[*models.Error](err); ok && len(bad.Fields) > 0 {
			bad.Detail = "admin." + bad.Detail
			for i := range bad.Fields {
				bad.Fields[i].Field = "admin." + bad.Fields[i].Field
			}
		}
		return err
	}
}
