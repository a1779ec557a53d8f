// Package phonecode proves that someone holds a phone, by a code sent to it.
// It knows nothing of accounts, so none of its replies can reveal one.
package phonecode

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/sms"
	"authcenter/repository"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/onetime"
)

const maxGuesses = 5

// Purpose is the one thing that a code is good for.
type Purpose string

// The purposes of codes.
const (
	Login    Purpose = "login"
	Register Purpose = "register"
	Bind     Purpose = "bind"
)

// Deps are what a Service is built from.
type Deps struct {
	// Sender is nil if SMS is not set up.
	Sender   sms.Sender
	Brand    string
	Vault    *onetime.Vault
	Counters repository.Counters
	Config   *config.Config
	Clock    models.Clock
}

// Service sends and checks codes.
type Service struct {
	// sender is nil if SMS is not set up.
	sender   sms.Sender
	brand    string
	vault    *onetime.Vault
	counters repository.Counters
	config   *config.Config
	clock    models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		sender: deps.Sender, brand: deps.Brand, vault: deps.Vault, counters: deps.Counters, config: deps.Config,
		clock: deps.Clock,
	}
}

// Target says which code is meant.
type Target struct {
	// Tenant is a tenant's name. Bind ignores it: the caller's token names theirs.
	Tenant  string
	Phone   string
	Purpose Purpose
}

type sentCode struct {
	Digest  string
	Guesses int
}

func (s *Service) codes() onetime.Kind[sentCode] {
	return onetime.Kind[sentCode]{Vault: s.vault, Name: "sms-code", Lifetime: s.config.SMS.CodeExpire}
}

// locate puts the target's number into E.164 form.
func (s *Service) locate(target *Target) (onetime.Ref, error) {
	if s.sender == nil {
		return onetime.Ref{}, models.PermissionDenied.New("This server cannot send text messages. Sign in another way.").Because("method_off")
	}
	var checks models.Checks
	checks.Clean("phone", &target.Phone, models.Phone(s.config.SMS.DefaultRegion))
	key := target.Phone + " " + string(target.Purpose)
	if target.Purpose != Bind {
		key += " " + models.TenantName(target.Tenant)
	}
	return onetime.Ref{Tenant: models.SystemTenant, Key: key}, checks.Err()
}

// Reaches reports whether codes are sent to a number in E.164 form.
func (s *Service) Reaches(phone string) bool {
	return s.sender != nil && slices.ContainsFunc(s.config.SMS.AllowedRegions, func(region string) bool {
		return region == config.Any || models.PhoneInRegion(phone, region)
	})
}

// Send sends a new code, which replaces any earlier one. A failure leaves that one working.
func (s *Service) Send(ctx context.Context, target Target, binding models.Binding) error {
	ref, err := s.locate(&target)
	if err != nil {
		return err
	}
	if target.Purpose == Register && !s.config.Registration.TakesPhones() {
		return models.PermissionDenied.New("Accounts cannot be created with a phone number here.").Because("no_phone_registration")
	}
	if !s.Reaches(target.Phone) {
		return models.InvalidParams.Field("phone", "is not a number in a country that codes are sent to").Because("phone_region")
	}
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	code := fmt.Sprintf("%06d", number)
	// Hanging up must not turn a message that goes out into a failure that is refunded.
	ctx = context.WithoutCancel(ctx)
	err = s.charged(ctx, s.allowances(ctx, target), func() error {
		return explain(s.sender.SendSMS(ctx, sms.Message{To: target.Phone, Code: code, Purpose: string(target.Purpose), Text: s.text(ctx, target, code)}))
	})
	if err != nil {
		return err
	}
	return s.codes().Put(ctx, ref, binding, sentCode{Digest: s.vault.Digest(ref.Key, code)})
}

func explain(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, sms.ErrBadNumber):
		return models.InvalidParams.Field("phone", "cannot receive text messages").Because("phone_unreachable")
	case errors.Is(err, sms.ErrThrottled):
		return tooManyCodes(time.Minute)
	}
	outage := models.Outage(err).After(10 * time.Second)
	outage.Detail = "The code could not be sent. Try again shortly, or sign in another way."
	return outage.Because("code_not_sent")
}

func (s *Service) text(ctx context.Context, target Target, code string) string {
	minutes := max(s.config.SMS.CodeExpire/time.Minute, 1)
	if cmp.Or(notify.Language(ctx), s.config.Locale) == models.Chinese {
		use := map[Purpose]string{Login: "登录", Register: "注册", Bind: "绑定手机号"}[target.Purpose]
		return fmt.Sprintf("【%s】验证码 %s，用于%s，%d 分钟内有效。请勿告诉他人。", s.brand, code, use, minutes)
	}
	use := map[Purpose]string{Login: "sign in", Register: "create an account", Bind: "add this phone"}[target.Purpose]
	return fmt.Sprintf("%s is your %s code to %s. It works for %d minutes. Do not share it.", code, s.brand, use, minutes)
}

// Spend uses up a right code and returns the number that it proves, in E.164 form, and its binding.
// The guess is counted in the write that judges it, so racing guesses gain nothing.
func (s *Service) Spend(ctx context.Context, target Target, code string) (string, models.Binding, error) {
	ref, err := s.locate(&target)
	if err != nil {
		return "", models.Binding{}, err
	}
	guess, right := s.vault.Digest(ref.Key, models.CleanCode(code)), false
	sent, binding, err := s.codes().Update(ctx, ref, func(sent *sentCode) (bool, error) {
		sent.Guesses++
		right = hmac.Equal([]byte(sent.Digest), []byte(guess))
		return right || sent.Guesses >= maxGuesses, nil
	})
	switch {
	case errors.Is(err, models.NotFound):
		return "", models.Binding{}, models.InvalidCredentials.Field("code", "has expired or been used up; ask for a new one").Because("code_dead")
	case err != nil:
		return "", models.Binding{}, err
	case right:
		return target.Phone, binding, nil
	case sent.Guesses >= maxGuesses:
		return "", models.Binding{}, models.InvalidCredentials.Field("code", "was wrong too many times; ask for a new one").Because("code_dead")
	}
	return "", models.Binding{}, models.InvalidCredentials.Field("code", "is wrong; check it and try again").Because("code_wrong")
}
