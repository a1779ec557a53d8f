package repository

import (
	"context"

	"authcenter/models"
)

// EachUser visits every user of a tenant in id order, a thousand at a time, until visit fails.
func EachUser(ctx context.Context, users Users, tenant models.ID, visit func(*models.User) error) error {
	const batch = 1000
	for after := models.ID(""); ; {
		read, err := users.After(ctx, tenant, after, batch)
		if err != nil {
			return err
		}
		for _, user := range read {
			if after = user.ID; ctx.Err() != nil {
				return models.Outage(ctx.Err())
			}
			if err := visit(user); err != nil {
				return err
			}
		}
		if len(read) < batch {
			return nil
		}
	}
}
