package account

import (
	"slices"

	"authcenter/config"
	"authcenter/models"
)

// hasWayIn reports whether a user could get through a whole sign-in with the present settings.
// A reset link does not count: nobody knows whether the address is still read.
func (s *Service) hasWayIn(user *models.User) bool {
	passkeys := slices.DeleteFunc(slices.Clone(user.Passkeys), func(p models.Passkey) bool { return !p.WorksAt(s.config.PasskeyDomain()) })
	if slices.ContainsFunc(passkeys, models.Passkey.SignsInAlone) {
		return true
	}
	passesSecondStep := !user.HasSecondFactor() || user.TOTP != nil || len(passkeys) > 0 || len(user.RecoveryCodes) > 0
	return passesSecondStep && s.hasFirstFactor(user)
}

func (s *Service) hasFirstFactor(user *models.User) bool {
	password := user.PasswordHash != "" && !s.hasher.LacksPepper(user.PasswordHash) && !s.hasher.Lapsed(user, s.clock.Now())
	return password && user.Label() != "" ||
		user.Phone != "" && s.codes.Reaches(user.Phone) ||
		slices.ContainsFunc(s.config.Providers, func(p config.Provider) bool { return user.IdentityAt(p.Name) != nil })
}
