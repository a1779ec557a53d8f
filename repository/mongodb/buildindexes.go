package mongodb

import (
	"context"
	"fmt"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
)

// createIndexes has no time limit, since a large collection takes long.
func (db *database) createIndexes(ctx context.Context) error {
	for _, s := range specs() {
		command := bson.D{{Key: "createIndexes", Value: s.Name}, {Key: "indexes", Value: s.definitions()}}
		if db.deployment.replicated() {
			// By default a build waits for every member, and so for ever for one that is down.
			command = append(command, bson.E{Key: "commitQuorum", Value: "majority"})
		}
		err := db.warn.While("building the indexes of "+s.Name, func() error {
			missing, exists, err := db.missingIndexes(ctx, s)
			if err != nil {
				return err
			}
			if exists && len(missing) > 0 && db.documentsIn(ctx, s.Name) > 0 {
				db.warn.Warnf("building the indexes %v of %s, which takes a while if it is large", missing, s.Name)
			}
			return db.RunCommand(ctx, command).Err()
		})
		if err != nil {
			return fmt.Errorf("creating the indexes of %s: %w", s.Name, err)
		}
	}
	return nil
}

func (db *database) missingIndexes(ctx context.Context, s spec) (missing []string, exists bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	built, err := db.Collection(s.Name).Indexes().ListSpecifications(ctx)
	for _, definition := range s.definitions() {
		name := definition[slices.IndexFunc(definition, func(option bson.E) bool { return option.Key == "name" })].Value.(string)
		if !slices.ContainsFunc(built, func(index mongo.IndexSpecification) bool { return index.Name == name }) {
			missing = append(missing, name)
		}
	}
	return missing, len(built) > 0, err
}

// documentsIn is MongoDB's own estimate, or -1 if there is none to be had.
func (db *database) documentsIn(ctx context.Context, collection string) int64 {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	var counted struct {
		N int64 `bson:"n"`
	}
	if db.RunCommand(ctx, bson.M{"count": collection}).Decode(&counted) != nil {
		return -1
	}
	return counted.N
}
