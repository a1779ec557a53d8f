package api

import (
	"context"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/operations/report"
	"authcenter/services/platform/audit"
)

// SecurityReport sums up a period.
type SecurityReport struct {
	From              time.Time                `json:"from"`
	To                time.Time                `json:"to"`
	SignIns           SignInCounts             `json:"sign_ins"`
	Days              []SignInDay              `json:"days"`
	PermissionChanges Excerpt[AuditEvent]      `json:"permission_changes"`
	Incidents         Excerpt[Incident]        `json:"incidents"`
	DormantDays       int                      `json:"dormant_days"`
	DormantAccounts   Excerpt[ReportedAccount] `json:"dormant_accounts" doc:"Active accounts that have not signed in for dormant_days, as of now."`
	AdminsWithoutMFA  Excerpt[ReportedAccount] `json:"admins_without_mfa" doc:"Active holders of user:MANAGE, role:MANAGE or system:CONFIG with no second factor, as of now."`
}

// SignInCounts counts attempts to sign in.
type SignInCounts struct {
	Successes int64 `json:"successes"`
	Failures  int64 `json:"failures"`
	Lockouts  int64 `json:"lockouts"`
}

// SignInDay is the counts of one day in UTC.
type SignInDay struct {
	Date string `json:"date" format:"date"`
	SignInCounts
}

// Excerpt is the beginning of a list, and its length.
type Excerpt[V any] struct {
	Items []V   `json:"items"`
	Total int64 `json:"total"`
}

// ReportedAccount names an account.
type ReportedAccount struct {
	ID          models.ID  `json:"id"`
	Name        string     `json:"name"`
	LastLoginAt *time.Time `json:"last_login_at,omitempty"`
}

func excerptOf[T, V any](page repository.Page[T], view func(*T) V) Excerpt[V] {
	return Excerpt[V]{Items: Views(page.Items, view), Total: page.Total}
}

func viewReport(r *report.Report) SecurityReport {
	counts := func(day audit.Day) SignInCounts { return SignInCounts{day.SignIns, day.Failures, day.Lockouts} }
	account := func(u *models.User) ReportedAccount {
		return ReportedAccount{u.ID, u.Label(), u.LoginHistory.LastLoginAt}
	}
	return SecurityReport{
		From: r.From.UTC(), To: r.To.UTC(), SignIns: counts(r.Total), DormantDays: r.DormantDays,
		Days:              Views(r.Days, func(day audit.Day) SignInDay { return SignInDay{day.Date.Format(time.DateOnly), counts(day)} }),
		PermissionChanges: excerptOf(r.PermissionChanges, viewAuditEvent), Incidents: excerptOf(r.Incidents, viewIncident),
		DormantAccounts: excerptOf(r.Dormant, account), AdminsWithoutMFA: excerptOf(r.AdminsWithoutMFA, account),
	}
}

type reportInput struct {
	During
	DormantDays int `query:"dormant_days" minimum:"1" maximum:"3650" default:"90"`
}

func (h Audit) report(ctx context.Context, in *reportInput) (*Reply[SecurityReport], error) {
	return Show(viewReport)(h.Reports.For(ctx, Actor(ctx), repository.Period(in.During), in.DormantDays))
}
