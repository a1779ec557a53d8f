package authz

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"slices"
	"strconv"
	"time"

	"authcenter/models"
)

// version stands for a set of documents at their revisions, in any order, so every instance arrives at the same.
type version [12]byte

// add puts a document in, or takes it out if it is in.
func (v *version) add(doc *models.Meta) {
	digest := sha256.Sum256(strconv.AppendInt([]byte(doc.ID), doc.Rev, 10))
	v.join(version(digest[:len(v)]))
}

func (v *version) join(other version) { subtle.XORBytes(v[:], v[:], other[:]) }

func (s *Subject) rulesVersion() string {
	all := s.catalog.version
	all.add(&s.Tenant.Meta)
	for i := range s.policies {
		all.join(s.policies[i].version)
	}
	return base64.RawURLEncoding.EncodeToString(all[:])
}

// Now is the moment at which the subject was read.
func (s *Subject) Now() time.Time { return s.now }

// Basis is what RoleNames and Rights follow from. It is nil unless the subject is active.
func (s *Subject) Basis() *models.Basis {
	if !s.active() {
		return nil
	}
	basis := &models.Basis{Rules: s.rulesVersion(), Revs: map[models.ID]int64{}}
	basis.RestsOn(&s.User.Meta)
	basis.EndsBy(s.Tenant.ExpiresAt)
	for grant := range s.granted {
		basis.EndsBy(grant.ExpiresAt)
	}
	for _, grant := range s.User.Permissions {
		if grant.InForce(s.at) {
			basis.EndsBy(grant.ExpiresAt)
		}
	}
	return basis
}

// Rules gives the version that a current Basis of a tenant has, and the rights on
// which its policies bear. For those, holding the right does not settle a question.
func (s *Service) Rules(ctx context.Context, tenant models.ID) (version string, policed []string, err error) {
	nobody, err := s.SubjectOf(ctx, &models.User{Meta: models.Meta{TenantID: tenant}})
	if err != nil {
		return "", nil, err
	}
	for _, p := range nobody.policies {
		policed = append(policed, p.Target().String())
	}
	slices.Sort(policed)
	return nobody.rulesVersion(), slices.Compact(policed), nil
}
