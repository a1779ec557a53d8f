package copies

import (
	"context"

	"authcenter/models"
	"authcenter/services/platform/datasync"
)

// Sources says what copies should be. It reads each source once, so it is good for one task.
type Sources struct {
	categories datasync.Remembered[models.Category]
	tags       datasync.Remembered[models.Tag]
	users      datasync.Remembered[models.User]
}

// Sources reads a tenant's sources from the store.
func (s *Service) Sources(tenant models.ID) *Sources {
	return &Sources{datasync.Remember(s.store.Categories, tenant), datasync.Remember(s.store.Tags, tenant), datasync.Remember(s.store.Users, tenant)}
}

// maxHops ends a walk along links that reads at different moments have made circular.
const maxHops = 1000

// heir follows merges to the document that stands for id now, or to nil.
func heir[T any](ctx context.Context, read datasync.Remembered[T], id models.ID, mergedInto func(*T) models.ID) (*T, error) {
	for range maxHops {
		doc, err := read(ctx, id)
		if doc == nil || mergedInto(doc) == "" {
			return doc, err
		}
		id = mergedInto(doc)
	}
	return nil, nil
}

func tagHeir(tag *models.Tag) models.ID                { return tag.MergedInto }
func categoryHeir(category *models.Category) models.ID { return category.MergedInto }

// Tag is the copy that belongs in the place of a tag.
func (s *Sources) Tag(ctx context.Context, id models.ID) (models.TagRef, error) {
	tag, err := heir(ctx, s.tags, id, tagHeir)
	if tag == nil {
		return models.TagRef{}, err
	}
	return tag.Ref(), nil
}

// Category is the copy that belongs in the place of a category.
func (s *Sources) Category(ctx context.Context, id models.ID) (models.CategoryRef, error) {
	category, err := heir(ctx, s.categories, id, categoryHeir)
	if category == nil {
		return models.CategoryRef{}, err
	}
	ref := models.CategoryRef{ID: category.ID, Name: category.Name}
	for hops := 0; category != nil && hops < maxHops; hops++ {
		ref.Path = models.PathStep(category.Name) + ref.Path
		category, err = s.categories(ctx, category.ParentID)
	}
	return ref, err
}

// Person is the copy that belongs in the place of one.
func (s *Sources) Person(ctx context.Context, copied models.Person) (models.Person, error) {
	if copied.Application {
		return copied, nil
	}
	user, err := s.users(ctx, copied.ID)
	if user == nil {
		return models.Person{ID: copied.ID, Department: copied.Department}, err
	}
	return user.Person(), nil
}

// A mend corrects one field of a document.
type mend struct {
	field string
	apply func(*models.Document) bool
}

// mends are what the copies in a document need; none if all are current.
func (s *Sources) mends(ctx context.Context, doc *models.Document) (mends []mend, err error) {
	for _, edition := range doc.Editions() {
		id := edition.Category.ID
		category, err := s.Category(ctx, id)
		if err != nil {
			return nil, err
		}
		if category != edition.Category {
			mends = append(mends, mend{"category", func(doc *models.Document) bool { return doc.CopyCategory(id, category) }})
		}
		for _, copied := range edition.Tags {
			tag, err := s.Tag(ctx, copied.ID)
			if err != nil {
				return nil, err
			}
			if tag != copied {
				mends = append(mends, mend{"tags", func(doc *models.Document) bool { return doc.CopyTag(copied.ID, tag) }})
			}
		}
	}
	for _, copied := range doc.People() {
		person, err := s.Person(ctx, *copied)
		if err != nil {
			return nil, err
		}
		if person != *copied {
			mends = append(mends, mend{"author or editor", func(doc *models.Document) bool { return doc.CopyPerson(person) }})
		}
	}
	return mends, nil
}
