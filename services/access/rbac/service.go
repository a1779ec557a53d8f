// Package rbac manages roles, permissions and policies.
package rbac

import (
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
)

// Service checks what callers send, and hands each change to the guard.
type Service struct {
	Store *repository.Store
	Authz *authz.Service
	Guard *guard.Service
}
