package knowledge

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
)

const (
	defaultColor   = "#6b7280"
	maxRelatedTags = 32
)

// TagPatch holds the fields of a tag that were sent.
type TagPatch struct {
	Name, Color, Description *string
	RelatedTags              *[]string
}

var hexColor = regexp.MustCompile(`^#([[:xdigit:]]{3}){1,2}$`)

func cleanColor(color string) (string, error) {
	if color = cmp.Or(strings.TrimSpace(color), defaultColor); !hexColor.MatchString(color) {
		return "", models.Say("must be a colour such as #00add8")
	}
	return color, nil
}

func (p TagPatch) clean() error {
	var checks models.Checks
	checks.Clean("name", p.Name, models.Name(1, 64))
	checks.Clean("color", p.Color, cleanColor)
	checks.Clean("description", p.Description, models.Text(1000))
	switch related := p.RelatedTags; {
	case related == nil:
	case len(*related) > maxRelatedTags:
		checks.Fail("related_tags", "must have at most %d names", maxRelatedTags)
	default:
		for i := range *related {
			checks.Clean("related_tags", &(*related)[i], models.Name(1, 64))
		}
		*related = distinct(*related)
	}
	return checks.Err()
}

func (p TagPatch) apply(tag *models.Tag) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &tag.Name, p.Name)
	audit.Set(diff, "color", &tag.Color, p.Color)
	audit.Set(diff, "description", &tag.Description, p.Description)
	audit.SetList(diff, "related_tags", &tag.RelatedTags, p.RelatedTags)
	return diff
}

// Tags returns a page of tags, all or those of one creator.
func (s *Service) Tags(ctx context.Context, actor *authz.Subject, createdBy models.ID, query repository.ListQuery) (repository.Page[models.Tag], error) {
	page, err := s.store.Tags.List(ctx, actor.Tenant.ID, createdBy, query)
	if err == nil {
		err = s.showUsage(ctx, actor, page.Items...)
	}
	if strings.HasSuffix(query.Sort, "usage_count") {
		slices.SortStableFunc(page.Items, func(a, b *models.Tag) int {
			if query.Sort[0] == '-' {
				a, b = b, a
			}
			return cmp.Compare(a.UsageCount, b.UsageCount)
		})
	}
	return page, err
}

// PopularTags returns the most used tags, without those that the actor sees on no document.
func (s *Service) PopularTags(ctx context.Context, actor *authz.Subject, limit int) ([]*models.Tag, error) {
	page, err := s.Tags(ctx, actor, "", repository.ListQuery{Page: 1, PageSize: limit, Sort: "-usage_count"})
	return slices.DeleteFunc(page.Items, func(tag *models.Tag) bool { return tag.UsageCount == 0 }), err
}

// Tag reads a tag.
func (s *Service) Tag(ctx context.Context, actor *authz.Subject, id models.ID) (*models.Tag, error) {
	tag, err := s.liveTag(ctx, actor.Tenant.ID, id)
	if err != nil {
		return nil, err
	}
	return tag, s.showUsage(ctx, actor, tag)
}

func (s *Service) liveTag(ctx context.Context, tenant, id models.ID) (*models.Tag, error) {
	tag, err := s.store.Tags.Get(ctx, tenant, id)
	if err == nil && tag.MergedInto != "" {
		return nil, repository.Missing("tag")
	}
	return tag, err
}

// CreateTag adds a tag.
func (s *Service) CreateTag(ctx context.Context, actor *authz.Subject, patch TagPatch) (*models.Tag, error) {
	creator := personOf(actor)
	if err := s.RequireAnywhere(ctx, actor, models.CreateTags); err != nil {
		return nil, err
	}
	if err := patch.clean(); err != nil {
		return nil, err
	}
	tag := &models.Tag{
		Meta: models.Meta{ID: models.RequestedID(ctx), TenantID: actor.Tenant.ID}, Color: defaultColor,
		CreatedBy: creator.ID, CreatedByName: creator.Label(), CreatedByApplication: creator.Application,
	}
	diff := patch.apply(tag)
	if err := s.store.Tags.Create(ctx, tag); err != nil {
		return nil, err
	}
	return tag, errors.Join(s.record(ctx, audit.TagCreate, tag.Meta, tag.Name, diff), s.copies.Signed(ctx, tag.TenantID, creator))
}

// ownedTag reads a tag that the actor created or may manage, unless a denial or a policy stops the use.
func (s *Service) ownedTag(ctx context.Context, actor *authz.Subject, use models.Right, id models.ID) (*models.Tag, error) {
	tag, err := s.liveTag(ctx, actor.Tenant.ID, id)
	if err != nil {
		return nil, err
	}
	if tag.CreatedBy == actor.User.ID {
		request := facts{owner: actor.User.ID, department: actor.User.Profile.Department}.request(use)
		return tag, s.authz.Record(ctx, actor, request, s.authz.Unhindered(ctx, actor, request)).Err()
	}
	creator, err := s.copies.Sources(tag.TenantID).Person(ctx, models.Person{ID: tag.CreatedBy})
	if err != nil {
		return nil, err
	}
	return tag, s.authz.Require(ctx, actor, facts{owner: creator.ID, department: creator.Department}.request(models.ManageTags, use))
}

// writeTag changes a tag that has not been merged, and has its copies follow.
func (s *Service) writeTag(ctx context.Context, tag *models.Tag, change func(*models.Tag)) (written *models.Tag, err error) {
	err = s.sync.After(ctx, datasync.Tag, tag.TenantID, tag.ID, func() (err error) {
		written, err = s.store.Tags.Update(ctx, tag.TenantID, tag.ID, func(stored *models.Tag) error {
			if stored.MergedInto != "" {
				return repository.Missing("tag")
			}
			change(stored)
			return nil
		})
		return err
	})
	return written, err
}

// UpdateTag changes a tag.
func (s *Service) UpdateTag(ctx context.Context, actor *authz.Subject, id models.ID, patch TagPatch) (*models.Tag, error) {
	tag, err := s.ownedTag(ctx, actor, models.UpdateTags, id)
	if err == nil {
		err = patch.clean()
	}
	if err != nil {
		return nil, err
	}
	var diff audit.Diff
	if tag, err = s.writeTag(ctx, tag, func(stored *models.Tag) { diff = patch.apply(stored) }); err != nil {
		return nil, err
	}
	_, _, err = s.countUsage(ctx, actor, tag)
	return tag, errors.Join(s.record(ctx, audit.TagUpdate, tag.Meta, tag.Name, diff), err)
}

// DeleteTag removes a tag; the sync job takes it off its documents.
func (s *Service) DeleteTag(ctx context.Context, actor *authz.Subject, id models.ID) error {
	tag, err := s.ownedTag(ctx, actor, models.DeleteTags, id)
	if err != nil {
		return err
	}
	if err := s.sync.After(ctx, datasync.Tag, tag.TenantID, id, func() error { return s.store.Tags.Delete(ctx, tag.TenantID, id) }); err != nil {
		return err
	}
	return s.record(ctx, audit.TagDelete, tag.Meta, tag.Name, map[string]string{"name": tag.Name})
}

// MergeTag removes a tag in favour of another, which it returns. The sync job relabels the documents.
func (s *Service) MergeTag(ctx context.Context, actor *authz.Subject, id, targetID models.ID) (*models.Tag, error) {
	if id == targetID {
		return nil, models.InvalidParams.Field("target_id", "must be another tag")
	}
	var target *models.Tag
	// Under the lease, so that two tags cannot be merged into each other at once.
	err := s.exclusively(ctx, actor.Tenant.ID, func(ctx context.Context) error {
		tag, err := s.ownedTag(ctx, actor, models.DeleteTags, id)
		if err != nil {
			return err
		}
		target, err = s.liveTag(ctx, tag.TenantID, targetID)
		if errors.Is(err, models.NotFound) {
			return models.NotFound.Field("target_id", "names no tag")
		} else if err != nil {
			return err
		}
		if _, err := s.writeTag(ctx, tag, func(stored *models.Tag) { stored.MergedInto = targetID }); err != nil {
			return err
		}
		return s.record(ctx, audit.TagMerge, tag.Meta, tag.Name, map[string]string{"name": tag.Name, "into": target.Name, "into_id": string(targetID)})
	})
	if err != nil {
		return nil, err
	}
	_, _, err = s.countUsage(ctx, actor, target)
	return target, err
}
