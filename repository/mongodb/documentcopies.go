package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
)

// editionPrefixes has the revision first, as publishing moves its copies into the document.
var editionPrefixes = []string{"revision.", ""}

// renew replaces the copy in a field wherever it has the given id and is not current.
func (c collection[T, P]) renew(ctx context.Context, tenant models.ID, field string, id models.ID, current any) error {
	outdated := c.in(tenant, bson.M{field + ".id": id, field: bson.M{"$ne": current}})
	return c.modifyInBatches(ctx, outdated, "$set", bson.M{field: current})
}

func (d documents) CopyCategory(ctx context.Context, tenant, id models.ID, ref models.CategoryRef) error {
	for _, prefix := range editionPrefixes {
		field := prefix + "category"
		fields := bson.M{field + ".name": ref.Name, field + ".path": ref.Path}
		// Writing an indexed field has MongoDB go through every term of the document again.
		if ref.ID != id {
			fields[field+".id"] = ref.ID
		}
		if err := d.modifyInBatches(ctx, d.in(tenant, bson.M{field + ".id": id, field: bson.M{"$ne": ref}}), "$set", fields); err != nil {
			return err
		}
	}
	return nil
}

func (d documents) CopyPerson(ctx context.Context, tenant models.ID, person models.Person) error {
	for _, field := range []string{"revision.editor", "editor", "author"} {
		if err := d.renew(ctx, tenant, field, person.ID, person); err != nil {
			return err
		}
	}
	return nil
}

func (d documents) CopyTag(ctx context.Context, tenant, id models.ID, ref models.TagRef) error {
	for _, prefix := range editionPrefixes {
		if err := d.copyTag(ctx, tenant, prefix+"tags", id, ref); err != nil {
			return err
		}
	}
	return nil
}

func (d documents) copyTag(ctx context.Context, tenant models.ID, field string, id models.ID, ref models.TagRef) error {
	having := func(more bson.M) bson.M { return d.in(tenant, bson.M{field + ".id": id, "$and": bson.A{more}}) }
	drop, entry := bson.M{field: bson.M{"id": id}}, bson.M{"tag.id": id}
	switch ref.ID {
	case "":
		return d.modifyInBatches(ctx, having(bson.M{}), "$pull", drop)
	case id:
		fields := bson.M{field + ".$[tag].name": ref.Name, field + ".$[tag].color": ref.Color}
		return d.modifyInBatches(ctx, having(bson.M{field: bson.M{"$ne": ref}}), "$set", fields, entry)
	}
	if err := d.modifyInBatches(ctx, having(bson.M{field + ".id": bson.M{"$ne": ref.ID}}), "$set", bson.M{field + ".$[tag]": ref}, entry); err != nil {
		return err
	}
	return d.modifyInBatches(ctx, having(bson.M{field + ".id": ref.ID}), "$pull", drop)
}
