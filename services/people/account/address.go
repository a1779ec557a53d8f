package account

import (
	"cmp"
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// The pages that links in mail open.
const (
	VerifyAddressPage = "/email/verify"
	ResetPasswordPage = "/password/reset"
)

// addressLink proves that whoever opens it reads Email.
type addressLink struct {
	User  models.ID
	Email string
	// Replaces is the user's address when the link was sent. The link dies when that changes.
	Replaces string
	Epoch    int64
	// PasswordHash is that of the registration that the link confirms, if any.
	PasswordHash string
	// Shown is set for a change that works only while it is the user's pending address.
	Shown bool `json:",omitempty"`
	// Onward is where the person was going when they registered, in the pages' own form.
	Onward string `json:",omitempty"`

	binding models.Binding
}

func (l addressLink) holdsFor(user *models.User) bool {
	if !l.binding.Allows(user) {
		return false
	}
	if l.PasswordHash != "" {
		return user.Status == models.Pending && user.Claim != nil && user.Claim.Email == l.Email
	}
	done := user.Email == l.Email && user.EmailVerified
	return !done && user.Status == models.Active && user.Email == l.Replaces
}

func (s *Service) addressLinks() onetime.Kind[addressLink] {
	return onetime.Kind[addressLink]{Vault: s.vault, Name: "address-link", Lifetime: s.config.Mail.VerifyExpire, Infer: s.inferLinkBinding}
}

// inferLinkBinding does not know which session asked for a change, only that its sign-in was recent then.
func (s *Service) inferLinkBinding(ctx context.Context, link addressLink, known models.Binding, issued time.Time) (models.Binding, error) {
	if link.PasswordHash != "" {
		return known, nil
	}
	if link.Email != link.Replaces {
		if err := s.sessions.CheckSignedInBetween(ctx, known.Tenant, link.User, issued.Add(-s.config.SignIn.Recent), issued); err != nil {
			return known, err
		}
	}
	return known.AndUser(link.User, link.Epoch), nil
}

// addressChanges holds each user's latest request for another address, under the user's id.
func (s *Service) addressChanges() onetime.Kind[addressLink] {
	return onetime.Kind[addressLink]{Vault: s.vault, Name: "address-change", Lifetime: s.config.Mail.VerifyExpire}
}

func changeRef(user *models.User) onetime.Ref {
	return onetime.Ref{Tenant: user.TenantID, Key: string(user.ID)}
}

// PendingAddress is the address that a user has asked to change to, while its link works. It may be empty.
func (s *Service) PendingAddress(ctx context.Context, user *models.User) (string, error) {
	change, binding, err := s.addressChanges().Peek(ctx, changeRef(user))
	if change.binding = binding; errors.Is(err, models.NotFound) || err == nil && !change.holdsFor(user) {
		return "", nil
	}
	return change.Email, err
}

func deadLink() error {
	return models.InvalidToken.New("The link has expired or been used. Ask for a new one.").Because("link_dead")
}

// sendAddressLink writes to the address in any case: with the link, or to say that it has an account.
func (s *Service) sendAddressLink(ctx context.Context, user *models.User, binding models.Binding, link addressLink, topic notify.Topic) error {
	if !s.config.MailWorks() {
		return nil
	}
	link.User, link.Epoch, link.Replaces = user.ID, user.SessionEpoch, user.Email
	ref, err := s.addressLinks().Issue(ctx, user.TenantID, binding, link)
	if err != nil {
		return err
	}
	owner, err := s.holder(ctx, user.TenantID, repository.ByEmail, link.Email)
	if err != nil {
		return err
	}
	public := s.config.Server.URL()
	letter := notify.Letter{To: link.Email, Topic: topic, Link: public + VerifyAddressPage + "?token=" + ref.Token(), Lifetime: s.config.Mail.VerifyExpire}
	if owner != nil && owner.ID != user.ID {
		letter = notify.Letter{To: link.Email, Topic: notify.AddressTaken, Link: public + "/login"}
	}
	return s.mailer.Send(ctx, user.TenantID, letter)
}

// RequestAddress sends a link that verifies the caller's address, or that changes it to another.
func (s *Service) RequestAddress(ctx context.Context, caller *session.Caller, address string) error {
	if err := (Patch{Email: &address}).clean(""); err != nil {
		return err
	}
	if err := s.mayEditOwn("email"); err != nil && address != caller.User.Email {
		return err
	}
	user := caller.User
	switch {
	case address == "":
		return models.InvalidParams.Field("email", "is required")
	case address != user.Email:
		return s.requestChange(ctx, caller, address)
	case user.EmailVerified:
		return models.InvalidParams.Field("email", "is your verified address already").Because("address_verified")
	case user.MustSignInAgain(caller.Session.AuthTime):
		// The link would be born dead.
		return s.RequireRecent(caller)
	}
	if err := s.mailer.Allow(ctx, address); err != nil {
		return err
	}
	return s.sendAddressLink(ctx, user, caller.Binding().WhileSessionLasts(), addressLink{Email: address}, notify.VerifyAddress)
}

// requestChange does the same whether or not the address is taken. Only the mail to it differs.
func (s *Service) requestChange(ctx context.Context, caller *session.Caller, address string) error {
	if err := s.RequireRecent(caller); err != nil {
		return err
	}
	if err := s.mailer.Allow(ctx, address); err != nil {
		return err
	}
	user, binding := caller.User, caller.Binding()
	if user.PasswordHash == "" {
		// Replacing a password cancels the change, but choosing the first is part of setting the account up.
		binding = binding.OverOnePassword()
	}
	link := addressLink{Email: address, Replaces: user.Email, Shown: true}
	if err := s.addressChanges().Put(ctx, changeRef(user), binding, link); err != nil {
		return err
	}
	s.mailer.Notify(ctx, user, notify.AddressChangeAsked)
	if err := s.record(ctx, audit.UserRequestEmail, user, map[string]string{"email": address, "previous": user.Email}); err != nil {
		return err
	}
	return s.sendAddressLink(ctx, user, binding, link, notify.ChangeAddress)
}

// AddressLink is a link that still works.
type AddressLink struct {
	// User is the account that would get the address.
	User *models.User
	addressLink
}

// OpenAddressLink reads a link without spending it, as a mail scanner may.
func (s *Service) OpenAddressLink(ctx context.Context, token string) (*AddressLink, error) {
	ref := onetime.ParseToken(token)
	link, binding, err := s.addressLinks().Peek(ctx, ref)
	var user *models.User
	if link.binding = binding; err == nil {
		user, err = s.Get(ctx, ref.Tenant, link.User)
	}
	pending := link.Email
	if err == nil && link.Shown {
		pending, err = s.PendingAddress(ctx, user)
	}
	if errors.Is(err, models.NotFound) || err == nil && (!link.holdsFor(user) || pending != link.Email) {
		return nil, deadLink()
	} else if err != nil {
		return nil, err
	}
	return &AddressLink{user, link}, nil
}

// ConfirmAddress spends a link. With a password, it first checks that the reader
// also knows the account's: a stranger can have a link sent to anyone, and whoever
// merely clicked it would hand their address to the stranger's account.
func (s *Service) ConfirmAddress(ctx context.Context, token string, password *string) (*models.User, error) {
	link, err := s.OpenAddressLink(ctx, token)
	if err != nil {
		return nil, err
	}
	before := link.User
	models.OriginOf(ctx).ActAs(before)
	if password != nil {
		chooser := *before
		chooser.PasswordHash = cmp.Or(link.PasswordHash, before.PasswordHash)
		if err := s.confirmPassword(ctx, &chooser, "password", *password); err != nil {
			return nil, err
		}
	}
	user, err := s.guard.ChangeOwn(ctx, before, audit.UserVerifyEmail, func(user *models.User) (audit.Diff, error) {
		// This write ends the condition, so of racing requests one passes.
		if !link.holdsFor(user) {
			return nil, deadLink()
		}
		if link.PasswordHash != "" {
			user.PasswordHash, user.Status, user.Claim = link.PasswordHash, models.Active, nil
		}
		user.Email, user.EmailVerified = link.Email, true
		return audit.Diff{"email": user.Email, "previous": before.Email}, nil
	})
	if errors.Is(err, models.Conflict) && models.ReasonOf(err) == "" {
		return nil, models.Conflict.New("Another account has this address by now. Sign in to it, or reset its password.").Because("address_taken")
	} else if err != nil {
		return nil, err
	}
	if before.Email != user.Email {
		s.mailer.Notify(ctx, before, notify.AddressChanged)
	}
	return user, s.addressLinks().Discard(ctx, onetime.ParseToken(token))
}
