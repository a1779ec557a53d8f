package console

import (
	"crypto/rand"
	"errors"
	"strings"

	"authcenter/models"
)

// onceField tells the forms of one showing of a page from those of the next.
const onceField = "once"

// Once is the value of onceField.
func (p *page) Once() string {
	if p.once == "" {
		p.once = rand.Text()
	}
	return p.once
}

// once lets a form take effect once, however often a reload or a double click sends it. With other values it is another form.
func (r *request) once(act handler) error {
	if !r.form.has(onceField) {
		return act(r)
	}
	form := r.Pass(r.here() + "?" + r.Request.PostForm.Encode())
	repeated, err := r.Retries.Once(r.ctx, r.tenant, form, func() error { return act(r) })
	if err == nil && repeated {
		return r.show("resent", nil)
	}
	return err
}

// rescue holds a form that could not be saved or shown again, ready to be sent once more. A password is never sent back.
func (r *request) rescue(err error) error {
	values := r.Request.PostForm
	for name := range values {
		if name == "csrf_token" || strings.HasSuffix(name, "password") && name != "must_change_password" {
			values.Del(name)
		}
	}
	r.failure, r.query = err, &input{}
	return r.show("rescue", data{
		"Address": r.Path(r.here()), "Values": values, "SignedOut": errors.Is(err, models.TokenRevoked),
		"SignIn": r.Returning().On(r.Path("/login")),
	})
}
