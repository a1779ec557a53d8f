package audit

import "slices"

// Action is a kind of event. Only this file makes one, so every event that is recorded is in the
// catalogue, and in the manual's list. A released action keeps its name and its details.
type Action struct{ name, target, about string }

// Name is subject.verb, as events and filters have it.
func (a Action) Name() string { return a.name }

// Target is the type of thing that the action is done to, or empty.
func (a Action) Target() string { return a.target }

// About says what happened.
func (a Action) About() string { return a.about }

var catalogue []Action

func declare(name, target, about string) Action {
	catalogue = append(catalogue, Action{name, target, about})
	return catalogue[len(catalogue)-1]
}

// Actions lists them all.
func Actions() []Action { return slices.Clone(catalogue) }

// Is reports whether the event is of one of some actions.
func (s Stored) Is(actions ...Action) bool {
	return slices.ContainsFunc(actions, func(action Action) bool { return action.name == s.Action })
}

// Signing in.
var (
	AuthLogin    = declare("auth.login", "user", "Someone signed in, or failed to")
	AuthLogout   = declare("auth.logout", "user", "Someone signed out")
	AuthLockout  = declare("auth.lockout", "user", "Wrong passwords or codes locked an account")
	AuthQRAnswer = declare("auth.qr_answer", "user", "Someone approved or refused a sign-in by QR code")
)

// Sessions and tokens.
var (
	SessionRefresh       = declare("session.refresh", "user", "A refresh token was used")
	SessionRenew         = declare("session.renew", "user", "A browser's session was extended")
	SessionReuse         = declare("session.reuse", "user", "A spent refresh token was used again, which ended its session")
	SessionEvict         = declare("session.evict", "user", "The oldest session ended to make room for a new one")
	SessionEnd           = declare("session.end", "user", "One session was ended")
	SessionEndAll        = declare("session.end_all", "user", "All of a user's sessions were ended")
	SessionEndEveryone   = declare("session.end_everyone", "tenant", "All sessions in the tenant were ended")
	SessionDemandSignIn  = declare("session.demand_sign_in", "user", "A user must sign in again before their sessions are renewed")
	SSOEnter             = declare("sso.enter", "user", "Someone entered an application")
	SSOCodeReuse         = declare("sso.code_reuse", "user", "A spent authorization code was used again")
	SSODeviceApprove     = declare("sso.device_approve", "application", "Someone approved a device's request")
	SSODeviceDeny        = declare("sso.device_deny", "application", "Someone refused a device's request")
	SSOBackchannelLogout = declare("sso.backchannel_logout", "application", "An application could not be told of a sign-out")
	TokenIssue           = declare("token.issue", "application", "An application got service tokens")
)

// Decisions.
var (
	AuthzAllow = declare("authz.allow", "user", "A check passed; stored only with `audit.decisions: all`")
	AuthzDeny  = declare("authz.deny", "user", "A check or a change was refused")
)

// Users.
var (
	UserCreate           = declare("user.create", "user", "An admin or an import created a user")
	UserRegister         = declare("user.register", "user", "Someone registered")
	UserUpdate           = declare("user.update", "user", "A user's names, profile, status or password were changed")
	UserDelete           = declare("user.delete", "user", "A user was deleted")
	UserUnlock           = declare("user.unlock", "user", "An admin ended a lockout")
	UserGrantRole        = declare("user.grant_role", "user", "A role was granted")
	UserRevokeRole       = declare("user.revoke_role", "user", "A role was revoked")
	UserGrantPermission  = declare("user.grant_permission", "user", "One permission was allowed or denied")
	UserRevokePermission = declare("user.revoke_permission", "user", "A direct grant or denial was removed")
	UserImport           = declare("user.import", "", "A file of users was imported")
	UserImportRole       = declare("user.import_role", "role", "An import granted a role")
	UserExport           = declare("user.export", "", "The users were exported")
)

// Ways to sign in.
var (
	UserChangePassword     = declare("user.change_password", "user", "Someone changed their password")
	UserForgotPassword     = declare("user.forgot_password", "user", "A reset link was sent")
	UserResetPassword      = declare("user.reset_password", "user", "A password was reset by a link or a command")
	UserReclaim            = declare("user.reclaim", "user", "A reset removed the ways in of whoever had registered the address")
	UserRequestEmail       = declare("user.request_email", "user", "Someone asked to change their address")
	UserVerifyEmail        = declare("user.verify_email", "user", "An address was confirmed")
	UserBindPhone          = declare("user.bind_phone", "user", "A phone number was added or changed")
	UserUnbindPhone        = declare("user.unbind_phone", "user", "A phone number was removed")
	UserBindIdentity       = declare("user.bind_identity", "user", "An account at a provider was linked")
	UserUnbindIdentity     = declare("user.unbind_identity", "user", "An account at a provider was unlinked")
	UserEnrollTOTP         = declare("user.enroll_totp", "user", "An authenticator app was set up")
	UserRemoveTOTP         = declare("user.remove_totp", "user", "An authenticator app was removed")
	UserAddPasskey         = declare("user.add_passkey", "user", "A passkey was added")
	UserRemovePasskey      = declare("user.remove_passkey", "user", "A passkey was removed")
	UserRenewRecoveryCodes = declare("user.renew_recovery_codes", "user", "New recovery codes were made")
	UserResetMFA           = declare("user.reset_mfa", "user", "An admin or a command removed a user's second factors")
)

// Roles, permissions and policies.
var (
	RoleCreate           = declare("role.create", "role", "A role was created")
	RoleUpdate           = declare("role.update", "role", "A role was changed")
	RoleDelete           = declare("role.delete", "role", "A role was deleted")
	RoleAddPermission    = declare("role.add_permission", "role", "A permission was put in a role, or its scope changed")
	RoleRemovePermission = declare("role.remove_permission", "role", "A permission was taken out of a role")
	PermissionCreate     = declare("permission.create", "permission", "A permission was defined")
	PermissionUpdate     = declare("permission.update", "permission", "A permission was changed")
	PermissionDelete     = declare("permission.delete", "permission", "A permission was deleted")
	PolicyCreate         = declare("policy.create", "policy", "A policy was created")
	PolicyUpdate         = declare("policy.update", "policy", "A policy was changed, or followed a renamed role")
	PolicyDelete         = declare("policy.delete", "policy", "A policy was deleted")
)

// Applications and tenants.
var (
	ApplicationCreate       = declare("application.create", "application", "An application was registered")
	ApplicationUpdate       = declare("application.update", "application", "An application was changed")
	ApplicationDeclare      = declare("application.declare", "application", "The settings added or changed an application")
	ApplicationRotateSecret = declare("application.rotate_secret", "application", "An application got a new secret")
	ApplicationDelete       = declare("application.delete", "application", "An application was deleted")
	ApplicationAuthenticate = declare("application.authenticate", "application", "An application sent a wrong secret")
	TenantCreate            = declare("tenant.create", "tenant", "A tenant was created")
	TenantUpdate            = declare("tenant.update", "tenant", "A tenant was changed")
	TenantDelete            = declare("tenant.delete", "tenant", "A tenant was deleted")
)

// Knowledge base.
var (
	DocumentCreate          = declare("document.create", "document", "A document was created")
	DocumentUpdate          = declare("document.update", "document", "A document was edited")
	DocumentSubmit          = declare("document.submit", "document", "A document was submitted for review")
	DocumentApprove         = declare("document.approve", "document", "A document was approved")
	DocumentReject          = declare("document.reject", "document", "A document was sent back")
	DocumentPublish         = declare("document.publish", "document", "A document was published")
	DocumentArchive         = declare("document.archive", "document", "A document was archived")
	DocumentDiscardRevision = declare("document.discard_revision", "document", "An unpublished revision was discarded")
	DocumentDelete          = declare("document.delete", "document", "A document was deleted")
	DocumentFavorite        = declare("document.favorite", "document", "A document became someone's favourite")
	DocumentUnfavorite      = declare("document.unfavorite", "document", "A document stopped being someone's favourite")
	DocumentShare           = declare("document.share", "document", "A document was shared")
	CommentCreate           = declare("comment.create", "comment", "A comment was written")
	CommentUpdate           = declare("comment.update", "comment", "A comment was edited")
	CommentDelete           = declare("comment.delete", "comment", "A comment was deleted")
	CategoryCreate          = declare("category.create", "category", "A category was created")
	CategoryUpdate          = declare("category.update", "category", "A category was changed or moved")
	CategoryReorder         = declare("category.reorder", "category", "A category's children were put in another order")
	CategoryDelete          = declare("category.delete", "category", "A category was deleted, or merged into another")
	TagCreate               = declare("tag.create", "tag", "A tag was created")
	TagUpdate               = declare("tag.update", "tag", "A tag was changed")
	TagMerge                = declare("tag.merge", "tag", "A tag was merged into another")
	TagDelete               = declare("tag.delete", "tag", "A tag was deleted")
	AIChat                  = declare("ai.chat", "ai_session", "The assistant answered a question")
	AIDelete                = declare("ai.delete", "ai_session", "A conversation was deleted")
)

// Operations.
var (
	IncidentRaise   = declare("incident.raise", "incident", "A threat rule raised an incident")
	IncidentResolve = declare("incident.resolve", "incident", "An incident was resolved")
	KeysRotate      = declare("keys.rotate", "", "The signing keys were replaced")
	BackupCreate    = declare("backup.create", "", "A backup was written, or failed")
	BackupRestore   = declare("backup.restore", "", "A backup was restored")
	MailFail        = declare("email.fail", "", "A mail could not be sent at its first try, or was given up")
	SyncReconcile   = declare("sync.reconcile", "tenant", "Someone asked for all copies to be checked")
	AuditExport     = declare("audit.export", "", "Audit events were exported")
	AuditExpire     = declare("audit.expire", "", "Events past their retention were removed")
	AuditOverflow   = declare("audit.overflow", "", "Events were dropped because the queue was full")
)
