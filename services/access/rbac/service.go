// Package rbac manages roles, permissions and policies.
package rbac

import (
	"authcenter/repository"
	"authcenter/services/access/guard"
)

// Deps are what a Service is built from.
type Deps struct {
	Store *repository.Store
	Guard *guard.Service
}

// Service checks what callers send, and hands each change to the guard.
type Service struct {
	store *repository.Store
	guard *guard.Service
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, guard: deps.Guard,
	}
}
