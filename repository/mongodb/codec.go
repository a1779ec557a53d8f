package mongodb

import (
	"bytes"
	"reflect"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
)

// newRegistry stores models.ID as an ObjectId. An id that is not one becomes
// null, which matches no document's id or tenant.
func newRegistry() *bson.Registry {
	registry := bson.NewRegistry()
	idType := reflect.TypeFor[models.ID]()
	registry.RegisterTypeEncoder(idType, bson.ValueEncoderFunc(func(_ bson.EncodeContext, w bson.ValueWriter, v reflect.Value) error {
		if id, err := bson.ObjectIDFromHex(v.String()); err == nil {
			return w.WriteObjectID(id)
		}
		return w.WriteNull()
	}))
	registry.RegisterTypeDecoder(idType, bson.ValueDecoderFunc(func(_ bson.DecodeContext, r bson.ValueReader, v reflect.Value) error {
		if r.Type() == bson.TypeNull {
			v.SetString("")
			return r.ReadNull()
		}
		id, err := r.ReadObjectID()
		v.SetString(id.Hex())
		return err
	}))
	return registry
}

// encode gives an entity as it is stored.
func encode(registry *bson.Registry, entity any) (bson.Raw, error) {
	var encoded bytes.Buffer
	encoder := bson.NewEncoder(bson.NewDocumentWriter(&encoded))
	encoder.SetRegistry(registry)
	encoder.UseJSONStructTags()
	encoder.NilSliceAsEmpty()
	err := encoder.Encode(entity)
	return encoded.Bytes(), err
}

// toDocument gives the fields that an entity is stored with.
func toDocument(entity any) (bson.D, error) {
	encoded, err := encode(newRegistry(), entity)
	if err != nil {
		return nil, err
	}
	var document bson.D
	err = bson.Unmarshal(encoded, &document)
	return document, err
}
