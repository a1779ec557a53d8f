package mfa

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

const recoveryCodeCount = 10

// A code has 120 random bits, so a fast hash protects it. The hash has no key:
// codes must outlive jwt.secret, since they are the way back in when that is lost.
func recoveryHash(user *models.User, code string) string {
	sum := sha256.Sum256([]byte(string(user.ID) + models.CleanCode(code)))
	return hex.EncodeToString(sum[:])
}

func renewRecoveryCodes(user *models.User) []string {
	var codes []string
	user.RecoveryCodes = nil
	for range recoveryCodeCount {
		text := strings.ToLower(rand.Text())
		code := strings.Join([]string{text[:6], text[6:12], text[12:18], text[18:24]}, "-")
		codes, user.RecoveryCodes = append(codes, code), append(user.RecoveryCodes, recoveryHash(user, code))
	}
	return codes
}

func spendRecoveryCode(user *models.User, code string) error {
	at := slices.Index(user.RecoveryCodes, recoveryHash(user, code))
	if at < 0 {
		return errNoMatch
	}
	user.RecoveryCodes = slices.Delete(user.RecoveryCodes, at, at+1)
	return nil
}

// RenewRecoveryCodes replaces the caller's recovery codes. They are shown this once.
func (s *Service) RenewRecoveryCodes(ctx context.Context, caller *session.Caller) (codes []string, err error) {
	_, err = s.accounts.ChangeOwn(ctx, caller, account.CredentialChange{Action: audit.UserRenewRecoveryCodes, Notice: notify.FactorsChanged, Apply: func(user *models.User) error {
		if !user.HasSecondFactor() {
			return models.Conflict.New("Set up an authenticator app or a passkey first.").Because("factor_first")
		}
		codes = renewRecoveryCodes(user)
		return nil
	}})
	return codes, err
}
