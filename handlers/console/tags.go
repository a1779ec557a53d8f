package console

import (
	"errors"

	"authcenter/models"
	"authcenter/services/knowledge"
)

func (t *table) tags() {
	t.get("/tags", readDocuments, func(r *request) error {
		tags, err := r.Knowledge.Tags(r.ctx, r.actor, "", r.paging(choice(r.query, "sort", "-usage_count", "name", "-created_at")))
		if err != nil {
			return err
		}
		return r.show("tags", data{"Tags": tags, "Creates": r.may(createTags), "Manages": r.may(manageTags)})
	})
	t.form("/tags/new", createTags, func(r *request) error { return r.show("tag", data{"Tag": &models.Tag{Color: "#3552d9"}}) }, func(r *request) error {
		_, err := r.Knowledge.CreateTag(r.ctx, r.actor, r.tagPatch())
		return r.done(err, "created", "/tags?sort=-created_at")
	})
	tag := t.form("/tags/:id", signedIn, (*request).tag, func(r *request) error {
		_, err := r.Knowledge.UpdateTag(r.ctx, r.actor, r.id(), r.tagPatch())
		return r.done(err, "saved", "/tags")
	})
	t.post("/tags/:id/merge", signedIn, (*request).mergeTag, tag)
	t.post("/tags/:id/delete", signedIn, func(r *request) error {
		return r.done(r.Knowledge.DeleteTag(r.ctx, r.actor, r.id()), "deleted", "/tags")
	}, tag)
}

func (r *request) tagPatch() knowledge.TagPatch {
	return knowledge.TagPatch{Name: r.form.needed("name"), Color: r.form.sent("color"), Description: r.form.sent("description")}
}

func (r *request) tag() error {
	tag, err := r.Knowledge.OwnTag(r.ctx, r.actor, r.id())
	if err != nil {
		return err
	}
	// A colour box takes six digits only, and would turn #abc into black.
	if c := tag.Color; len(c) == len("#abc") {
		tag.Color = string([]byte{'#', c[1], c[1], c[2], c[2], c[3], c[3]})
	}
	return r.show("tag", data{"Tag": tag})
}

func (r *request) mergeTag() error {
	if _, err := r.Knowledge.OwnTag(r.ctx, r.actor, r.id()); err != nil {
		return err
	}
	target, err := r.Knowledge.TagNamed(r.ctx, r.actor, r.form.short("target_id", 200))
	if errors.Is(err, models.NotFound) {
		return models.NotFound.Field("target_id", "names no tag")
	} else if err == nil {
		_, err = r.Knowledge.MergeTag(r.ctx, r.actor, r.id(), target.ID)
	}
	return r.done(err, "merged", "/tags")
}
