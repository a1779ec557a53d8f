package copies

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/datasync"
)

func (s *Service) syncUser(ctx context.Context, tenant, id models.ID) error {
	err := datasync.Converge(func() (models.Person, error) { return s.currentPerson(ctx, tenant, id) }, func(person models.Person) error {
		if err := s.store.Documents.CopyPerson(ctx, tenant, person); err != nil {
			return err
		}
		if err := s.store.Comments.CopyAuthor(ctx, tenant, person); err != nil {
			return err
		}
		return s.store.Tags.CopyCreator(ctx, tenant, person)
	})
	if err != nil {
		return err
	}
	if user, err := datasync.OrNil(s.store.Users.Get(ctx, tenant, id)); err != nil || user != nil {
		return err
	}
	return s.dropFavorites(ctx, tenant, id)
}

// currentPerson takes the department of a deleted user from their documents, since policies and the scope team go on reading it.
func (s *Service) currentPerson(ctx context.Context, tenant, id models.ID) (models.Person, error) {
	user, err := datasync.OrNil(s.store.Users.Get(ctx, tenant, id))
	if user != nil {
		return user.Person(), nil
	}
	gone := models.Person{ID: id}
	if err != nil {
		return gone, err
	}
	authored := repository.DocumentFilter{Visible: repository.Visibility{{Authors: repository.Only(id)}}}
	latest, err := s.store.Documents.List(ctx, tenant, authored, repository.ListQuery{Page: 1, PageSize: 1})
	if len(latest.Items) > 0 {
		gone.Department = latest.Items[0].Author.Department
	}
	return gone, err
}

func (s *Service) dropFavorites(ctx context.Context, tenant, user models.ID) error {
	favorites, err := s.store.Favorites.Of(ctx, tenant, user)
	if err != nil {
		return err
	}
	for _, favorite := range favorites {
		err := s.AroundDocument(ctx, tenant, favorite.DocumentID, Recount{}, func() error { return s.store.Favorites.Delete(ctx, tenant, favorite.ID) })
		if datasync.UnlessMissing(err) != nil {
			return err
		}
	}
	return nil
}

// Signed is called after a copy of a user was written. If the user was renamed
// meanwhile, their job may have missed that copy, so it is run again.
func (s *Service) Signed(ctx context.Context, tenant models.ID, copied models.Person) error {
	current, err := s.Sources(tenant).Person(ctx, copied)
	if err != nil || current == copied {
		return err
	}
	return s.queue.Enqueue(ctx, tenant, string(datasync.User), map[string]string{"id": string(copied.ID)})
}
