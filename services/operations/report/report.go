// Package report sums up a period for a security review.
package report

import (
	"cmp"
	"context"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
)

const (
	// Listed is how many items each list of a report holds at most. Its total counts all.
	Listed = 200
	// DefaultDormantDays is how long an account goes without a sign-in before it counts as dormant.
	DefaultDormantDays = 90

	defaultSpan = 30 * models.Day
	userBatch   = 1000
)

// permissionChanges are the actions that change what someone may do.
var permissionChanges = namesOf(
	audit.UserGrantRole, audit.UserRevokeRole, audit.UserGrantPermission, audit.UserRevokePermission, audit.UserImportRole,
	audit.RoleCreate, audit.RoleUpdate, audit.RoleDelete, audit.RoleAddPermission, audit.RoleRemovePermission,
	audit.PermissionCreate, audit.PermissionUpdate, audit.PermissionDelete, audit.PolicyCreate, audit.PolicyUpdate, audit.PolicyDelete,
	audit.ApplicationCreate, audit.ApplicationUpdate, audit.ApplicationDelete,
)

func namesOf(actions ...audit.Action) (names []string) {
	for _, action := range actions {
		names = append(names, action.Name())
	}
	return names
}

// Deps are what a Service is built from.
type Deps struct {
	Store  *repository.Store
	Audit  *audit.Recorder
	Authz  *authz.Service
	Budget *budget.Budget
	Clock  models.Clock
}

// Service writes reports.
type Service struct {
	store  *repository.Store
	audit  *audit.Recorder
	authz  *authz.Service
	budget *budget.Budget
	clock  models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, audit: deps.Audit, authz: deps.Authz, budget: deps.Budget, clock: deps.Clock,
	}
}

// Report is about one tenant. The lists of accounts describe the present, not the period.
type Report struct {
	repository.Period
	Days              []audit.Day
	Total             audit.Day
	PermissionChanges repository.Page[models.AuditEvent]
	Incidents         repository.Page[models.Incident]
	DormantDays       int
	Dormant           repository.Page[models.User]
	AdminsWithoutMFA  repository.Page[models.User]
}

// For reports on the actor's tenant. The period defaults to the 30 days up to now, and dormantDays may be 0. It reads every user.
func (s *Service) For(ctx context.Context, actor *authz.Subject, period repository.Period, dormantDays int) (report *Report, err error) {
	release, err := s.budget.Take(ctx, actor.Tenant.ID, budget.Cost{Lane: budget.Long, Memory: 16 * budget.MB})
	if err != nil {
		return nil, err
	}
	defer release()
	ctx = repository.AsReport(ctx)
	if period.To.IsZero() {
		period.To = s.clock.Now().Add(time.Millisecond)
	}
	if period.From.IsZero() {
		period.From = period.To.Add(-defaultSpan)
	}
	report = &Report{Period: period, DormantDays: cmp.Or(dormantDays, DefaultDormantDays)}
	if report.Days, err = s.audit.Daily(ctx, actor.Tenant, period); err != nil {
		return nil, err
	}
	for _, day := range report.Days {
		report.Total.SignIns += day.SignIns
		report.Total.Failures += day.Failures
		report.Total.Lockouts += day.Lockouts
	}
	newest := repository.ListQuery{Page: 1, PageSize: Listed}
	if report.PermissionChanges, err = s.audit.List(ctx, actor.Tenant, repository.AuditFilter{Period: period, Actions: permissionChanges}, newest); err != nil {
		return nil, err
	}
	if report.Incidents, err = s.store.Incidents.List(ctx, actor.Tenant.ID, repository.IncidentFilter{Period: period}, newest); err != nil {
		return nil, err
	}
	return report, s.reviewAccounts(ctx, actor, report)
}

func (s *Service) reviewAccounts(ctx context.Context, actor *authz.Subject, report *Report) error {
	dormantSince := s.clock.Now().Add(-time.Duration(report.DormantDays) * models.Day)
	for after := models.ID(""); ; {
		users, err := s.store.Users.After(ctx, actor.Tenant.ID, after, userBatch)
		if err != nil {
			return err
		}
		for _, user := range users {
			if after = user.ID; user.Status != models.Active {
				continue
			}
			if cmp.Or(user.LoginHistory.LastLoginAt, &user.CreatedAt).Before(dormantSince) {
				add(&report.Dormant, user)
			}
			if user.HasSecondFactor() {
				continue
			}
			if administers, err := s.administers(ctx, actor.As(user)); err != nil {
				return err
			} else if administers {
				add(&report.AdminsWithoutMFA, user)
			}
		}
		if len(users) < userBatch {
			return nil
		}
	}
}

// administers leaves out those whom denials and policies keep from every part of administration. An Admin could lift those.
func (s *Service) administers(ctx context.Context, subject *authz.Subject) (bool, error) {
	if holds := subject.Administers(); !holds || subject.IsAdmin() {
		return holds, nil
	}
	held, err := s.authz.PermissionsInForce(ctx, subject)
	return slices.ContainsFunc(held, func(way authz.InForce) bool {
		return way.CategoryID == "" && slices.ContainsFunc(models.AdminRights(), way.Right().Covers)
	}), err
}

func add(list *repository.Page[models.User], user *models.User) {
	if list.Total++; list.Total <= Listed {
		list.Items = append(list.Items, user)
	}
}
