// Package qrlogin lets a signed-in phone approve a sign-in on another device.
//
// The asking device holds a ticket and shows a code derived from it. The code
// lets a phone answer; only the ticket collects the answer, so whoever
// photographs the screen gains nothing.
package qrlogin

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"authcenter/config"
	"authcenter/internal/qrimage"
	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

const (
	// Lifetime is that of a code.
	Lifetime = 2 * time.Minute
	// ApprovalPage is what a scanned code opens.
	ApprovalPage = "/qr/approve"
)

// Status is how far a request has come.
type Status string

// The states of a request.
const (
	Waiting  Status = "waiting"
	Scanned  Status = "scanned"
	Approved Status = "approved"
	Refused  Status = "refused"
)

// Request is a device's wish to be signed in.
type Request struct {
	Device  models.DeviceInfo
	AskedAt time.Time
	Status  Status
	// Tenant is a tenant's name.
	Tenant string
	// Approver is the session that answered.
	Approver session.Ref
	// AuthTime is when the approver signed in. Passing it on keeps an old session from making itself a fresh one.
	AuthTime time.Time
}

// Deps are what a Service is built from.
type Deps struct {
	Accounts *account.Service
	Sessions *session.Service
	Vault    *onetime.Vault
	Audit    *audit.Recorder
	Config   *config.Config
	Clock    models.Clock
}

// Service keeps the requests.
type Service struct {
	accounts *account.Service
	sessions *session.Service
	vault    *onetime.Vault
	audit    *audit.Recorder
	config   *config.Config
	clock    models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		accounts: deps.Accounts, sessions: deps.Sessions, vault: deps.Vault, audit: deps.Audit, config: deps.Config,
		clock: deps.Clock,
	}
}

func (s *Service) requests() onetime.Kind[Request] {
	return onetime.Kind[Request]{Vault: s.vault, Name: "qr-login", Lifetime: Lifetime}
}

func (s *Service) locate(ticket string) onetime.Ref {
	ref := onetime.ParseToken(ticket)
	ref.Key = s.vault.Digest("qr-code", ref.Key)[:32]
	return ref
}

func ended(err error) error {
	if errors.Is(err, models.NotFound) {
		return models.NotFound.New("The QR code has expired or been used. Get a new one.").Because("qr_ended")
	}
	return err
}

// Start records a request and returns its ticket.
func (s *Service) Start(ctx context.Context, tenantName string) (string, error) {
	if !s.config.SignIn.QR {
		return "", models.PermissionDenied.New("Signing in by QR code is turned off.").Because("method_off")
	}
	tenant, err := s.accounts.OpenTenant(ctx, tenantName)
	if err != nil {
		return "", err
	}
	ticket := onetime.Ref{Tenant: tenant.ID, Key: rand.Text()}.Token()
	return ticket, s.requests().Put(ctx, s.locate(ticket), models.BindToTenant(tenant), Request{
		Device: models.DeviceOf(models.OriginOf(ctx)), AskedAt: s.clock.Now(), Status: Waiting, Tenant: tenant.Name,
	})
}

// Display is what the asking device shows.
type Display struct{ Code, URL, Image string }

// Show draws the code of a ticket.
func (s *Service) Show(ticket string) (Display, error) {
	display := Display{Code: s.locate(ticket).Token()}
	display.URL = s.config.Server.URL() + ApprovalPage + "?code=" + display.Code
	var err error
	display.Image, err = qrimage.DataURL(display.URL)
	return display, err
}

// Peek reads a request by its code, and changes nothing.
func (s *Service) Peek(ctx context.Context, code string) (*Request, error) {
	request, _, err := s.requests().Peek(ctx, onetime.ParseToken(code))
	return &request, ended(err)
}

// Scan tells a signed-in user who is asking, and the asker that the code was seen.
func (s *Service) Scan(ctx context.Context, caller *session.Caller, code string) (*Request, error) {
	return s.advance(ctx, caller, code, Scanned)
}

// Answer approves or refuses a request. The first answer stands.
func (s *Service) Answer(ctx context.Context, caller *session.Caller, code string, approve bool) error {
	status := Refused
	if approve {
		status = Approved
	}
	request, err := s.advance(ctx, caller, code, status)
	if err == nil {
		s.audit.Record(ctx, audit.Event{
			Tenant: caller.Tenant.ID, Action: audit.AuthQRAnswer, TargetID: caller.User.ID,
			Details: map[string]string{"answer": string(status), "asking_ip": request.Device.IP},
		})
	}
	return err
}

func (s *Service) advance(ctx context.Context, caller *session.Caller, code string, to Status) (*Request, error) {
	ref := onetime.ParseToken(code)
	if ref.Tenant != caller.Tenant.ID {
		return nil, ended(models.NotFound)
	}
	if to == Approved && caller.User.MustSignInAgain(caller.Session.AuthTime) {
		return nil, models.RecentSignInRequired.New("Sign in again before you approve another device.")
	}
	answer := func(request *Request) error {
		if request.Status != Waiting && request.Status != Scanned {
			return models.NotFound
		}
		request.Status, request.Approver, request.AuthTime = to, session.RefOf(caller.Session), caller.Session.AuthTime
		return nil
	}
	if to == Approved {
		request, err := s.requests().Approve(ctx, ref, caller.Binding(), answer)
		return &request, ended(err)
	}
	request, _, err := s.requests().Update(ctx, ref, func(request *Request) (bool, error) { return false, answer(request) })
	return &request, ended(err)
}

// Status is how far a ticket's request has come.
func (s *Service) Status(ctx context.Context, ticket string) (Status, error) {
	request, _, err := s.requests().Peek(ctx, s.locate(ticket))
	return request.Status, ended(err)
}

// Collect spends an approved ticket for its proof. While there is no answer the proof is nil.
func (s *Service) Collect(ctx context.Context, ticket string) (Status, *login.Proof, error) {
	status, err := s.Status(ctx, ticket)
	if err == nil && status == Refused {
		err = models.PermissionDenied.New("The sign-in was refused on the phone.").Because("qr_refused")
	}
	if err != nil || status != Approved {
		return status, nil, err
	}
	request, from, err := s.requests().Spend(ctx, s.locate(ticket))
	var approver *session.Caller
	if err == nil {
		approver, err = s.sessions.Resume(ctx, request.Approver)
	}
	if session.Refused(err) || err == nil && approver.User.MustSignInAgain(request.AuthTime) {
		err = models.NotFound
	}
	if err != nil {
		return status, nil, ended(err)
	}
	return status, &login.Proof{User: approver.User, AMR: []string{login.ByQR}, Since: request.AuthTime, From: from}, nil
}
