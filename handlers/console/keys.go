package console

import (
	"slices"
	"time"

	"authcenter/models"
)

func (t *table) keys() {
	list := t.get("/admin/keys", operate, (*request).signingKeys)
	t.post("/admin/keys/rotate", operate, func(r *request) error {
		return r.done(r.Keys.Rotate(r.ctx, r.form.has("now")), "rotated", "/admin/keys")
	}, list)
}

// keyRow has nothing of a key's material.
type keyRow struct {
	KID, Algorithm, State string
	Use                   models.KeyUse
	ActivatesAt           time.Time
	RetiresAt             *time.Time
}

func (r *request) signingKeys() error {
	published, err := r.Keys.Published(r.ctx)
	if err != nil {
		return err
	}
	var rows []keyRow
	signing := map[models.KeyUse]bool{}
	for _, key := range slices.Backward(published) {
		row := keyRow{KID: key.KID, Algorithm: key.Algorithm, State: "verifying", Use: key.Use, ActivatesAt: key.ActivatesAt, RetiresAt: key.RetiresAt}
		if key.ActivatesAt.After(r.Clock.Now()) {
			row.State = "waiting"
		} else if !signing[key.Use] {
			row.State, signing[key.Use] = "signing", true
		}
		rows = append(rows, row)
	}
	return r.show("keys", data{"Keys": rows, "JWKS": r.Config.Server.URL() + "/.well-known/jwks.json"})
}
