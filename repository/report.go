package repository

import "context"

type reportKey struct{}

// AsReport marks the lists, counts and walks made with ctx as ones that may be
// a little out of date, so that a secondary can serve them. Reads of one
// document, and of what instances keep in memory, ignore the mark.
func AsReport(ctx context.Context) context.Context { return context.WithValue(ctx, reportKey{}, true) }

// IsReport reports whether ctx comes from AsReport.
func IsReport(ctx context.Context) bool { return ctx.Value(reportKey{}) != nil }
