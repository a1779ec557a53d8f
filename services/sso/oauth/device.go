package oauth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"errors"
	"math/big"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

const (
	// DeviceLifetime is how long a person has to answer a device.
	DeviceLifetime = 10 * time.Minute
	// DeviceInterval is the wait between a device's polls.
	DeviceInterval = 5 * time.Second
	// pollSlack forgives a poll that the network has made look early.
	pollSlack = time.Second
	// Consonants spell no words and do not look like digits (RFC 8628, section 6.1).
	userCodeLetters = "BCDFGHJKLMNPQRSTVWXZ"
	userCodeLength  = 8
)

// device is a request of a device. Its user code finds it; its device code also holds a secret.
type device struct {
	ClientID     string       `json:"client_id"`
	Scope        string       `json:"scope"`
	SecretDigest string       `json:"secret_digest"`
	IP           string       `json:"ip"`
	ExpiresAt    time.Time    `json:"expires_at"`
	PolledAt     time.Time    `json:"polled_at"`
	Denied       bool         `json:"denied"`
	ApprovedBy   *session.Ref `json:"approved_by"`
}

// A request is kept beyond its life, so that the device can be told that it expired.
func (s *Service) devices() onetime.Kind[device] {
	return onetime.Kind[device]{Vault: s.vault, Name: "device_code", Lifetime: 2 * DeviceLifetime}
}

// deviceRef takes a user code however it was typed. It is in no tenant, since the code is all that a person brings.
func deviceRef(userCode string) onetime.Ref {
	return onetime.Ref{Tenant: models.SystemTenant, Key: strings.NewReplacer("-", "", " ", "").Replace(strings.ToUpper(models.Fold(userCode)))}
}

func shown(ref onetime.Ref) string {
	return ref.Key[:userCodeLength/2] + "-" + ref.Key[userCodeLength/2:]
}

// StartDevice begins the device grant.
func (s *Service) StartDevice(ctx context.Context, app *models.Application, scope string) (deviceCode, userCode string, err error) {
	if !app.Uses(models.GrantDevice) {
		return "", "", errNotAllowed
	}
	if malformedScope(scope) {
		return "", "", errMalformedScope
	}
	ref, err := s.freeUserCode(ctx)
	if err != nil {
		return "", "", err
	}
	binding, err := s.sessions.BindToTenant(ctx, app.TenantID)
	if err != nil {
		return "", "", err
	}
	secret := rand.Text()
	return ref.Key + "." + secret, shown(ref), s.devices().Put(ctx, ref, binding, device{
		ClientID: app.ClientID, Scope: grantable(app, scope), SecretDigest: s.vault.Digest(secret),
		IP: models.OriginOf(ctx).IP, ExpiresAt: s.clock().Add(DeviceLifetime),
	})
}

func (s *Service) freeUserCode(ctx context.Context) (onetime.Ref, error) {
	for {
		letters := make([]byte, userCodeLength)
		for i := range letters {
			pick, _ := rand.Int(rand.Reader, big.NewInt(int64(len(userCodeLetters)))) // The system's source does not fail.
			letters[i] = userCodeLetters[pick.Int64()]
		}
		ref := deviceRef(string(letters))
		if _, _, err := s.devices().Peek(ctx, ref); errors.Is(err, models.NotFound) {
			return ref, nil
		} else if err != nil {
			return ref, err
		}
	}
}

// DeviceRequest is what a person is asked to approve.
type DeviceRequest struct {
	App          *models.Application
	UserCode, IP string
}

func unknownUserCode() error { return models.NotFound.Field("user_code", "is wrong, used or expired") }

func (s *Service) waiting(d *device) bool {
	return !d.Denied && d.ApprovedBy == nil && s.clock().Before(d.ExpiresAt)
}

// FindDevice returns the request that is waiting under a user code, or fails with NotFound.
func (s *Service) FindDevice(ctx context.Context, userCode string) (*DeviceRequest, error) {
	ref := deviceRef(userCode)
	found, _, err := s.devices().Peek(ctx, ref)
	if errors.Is(err, models.NotFound) || err == nil && !s.waiting(&found) {
		return nil, unknownUserCode()
	} else if err != nil {
		return nil, err
	}
	app, err := s.apps.Active(ctx, found.ClientID)
	if err == nil && app == nil {
		err = unknownUserCode()
	}
	return &DeviceRequest{App: app, UserCode: shown(ref), IP: found.IP}, err
}

// AnswerDevice approves or refuses a request, once. Approving fails with PermissionDenied if the person may not enter.
func (s *Service) AnswerDevice(ctx context.Context, request *DeviceRequest, signIn *session.Caller, approve bool) error {
	action := audit.SSODeviceDeny
	if approve {
		action = audit.SSODeviceApprove
		if err := s.sessions.MayEnter(ctx, signIn, request.App); err != nil {
			return err
		}
	}
	err := s.storeAnswer(ctx, deviceRef(request.UserCode), signIn, approve)
	if errors.Is(err, models.NotFound) {
		return unknownUserCode()
	} else if err != nil {
		return err
	}
	s.audit.Record(ctx, audit.Event{
		Tenant: signIn.Tenant.ID, Action: action, TargetID: request.App.ID, TargetName: request.App.Name, Details: map[string]string{"device_ip": request.IP},
	})
	return nil
}

func (s *Service) storeAnswer(ctx context.Context, ref onetime.Ref, signIn *session.Caller, approve bool) (err error) {
	answer := func(d *device) error {
		if !s.waiting(d) {
			return models.NotFound
		}
		if d.Denied = !approve; approve {
			d.ApprovedBy = new(session.RefOf(signIn.Session))
		}
		return nil
	}
	if approve {
		_, err = s.devices().Approve(ctx, ref, signIn.Binding(), answer)
	} else {
		_, _, err = s.devices().Update(ctx, ref, func(d *device) (bool, error) { return false, answer(d) })
	}
	return err
}

// PollDevice gives a device its tokens, once, after the person has approved.
func (s *Service) PollDevice(ctx context.Context, app *models.Application, deviceCode string) (*Tokens, error) {
	userCode, secret, _ := strings.Cut(deviceCode, ".")
	var early bool
	found, from, err := s.devices().Update(ctx, deviceRef(userCode), func(d *device) (bool, error) {
		now := s.clock()
		switch {
		case d.ClientID != app.ClientID || !hmac.Equal([]byte(d.SecretDigest), []byte(s.vault.Digest(secret))):
			return false, models.NotFound
		case !now.Before(d.ExpiresAt):
			return false, &Error{"expired_token", "The device code has expired."}
		case d.Denied:
			return false, &Error{"access_denied", "The user refused."}
		}
		early, d.PolledAt = now.Sub(d.PolledAt) < DeviceInterval-pollSlack, now
		return d.ApprovedBy != nil, nil
	})
	switch {
	case errors.Is(err, models.NotFound):
		return nil, invalidGrant("The device code is unknown or has been used, or its sign-in has ended.")
	case err != nil:
		return nil, err
	case found.ApprovedBy == nil && early:
		return nil, &Error{"slow_down", "Wait longer between polls."}
	case found.ApprovedBy == nil:
		return nil, &Error{"authorization_pending", "The user has not answered yet."}
	}
	grant, err := s.delegate(ctx, app, *found.ApprovedBy, from, found.Scope)
	if err != nil {
		return nil, err
	}
	return s.tokensOf(ctx, app, grant, "")
}
