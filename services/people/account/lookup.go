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

// Names pick at most one user, who must have each that is not empty.
type Names struct{ Username, Email, Phone string }

// ListNamed is List for only the user with some names, if any are given. A name that nobody could have matches nobody.
func (s *Service) ListNamed(ctx context.Context, tenant models.ID, names Names, filter repository.UserFilter, query repository.ListQuery) (repository.Page[models.User], error) {
	nobody := repository.Page[models.User]{Items: []*models.User{}}
	for _, name := range []struct {
		key   repository.UserKey
		given string
		clean func(string) (string, error)
	}{
		{repository.ByUsername, names.Username, func(name string) (string, error) { return models.Fold(name), nil }},
		{repository.ByEmail, names.Email, models.CleanEmail},
		{repository.ByPhone, names.Phone, models.Phone(s.config.SMS.DefaultRegion)},
	} {
		if name.given == "" {
			continue
		}
		value, malformed := name.clean(name.given)
		if malformed != nil || value == "" {
			return nobody, nil
		}
		user, err := s.store.Users.Find(ctx, tenant, name.key, value)
		if errors.Is(err, models.NotFound) || err == nil && filter.ID != "" && filter.ID != user.ID {
			return nobody, nil
		} else if err != nil {
			return nobody, err
		}
		filter.ID = user.ID
	}
	return s.List(ctx, tenant, filter, query)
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
