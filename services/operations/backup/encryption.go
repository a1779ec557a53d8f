package backup

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"filippo.io/age"

	"authcenter/config"
)

const (
	ageMagic = "age-encryption.org/"
	// scryptWork takes 64 MB, where age's default would take 256 MB of a running server.
	scryptWork = 16
)

// Encrypts reports whether the service's backups are encrypted.
func (s *Service) Encrypts() bool {
	return s.settings.Passphrase != "" || len(s.settings.Recipients) > 0
}

type unencrypted struct{ io.Writer }

func (unencrypted) Close() error { return nil }

func encrypting(w io.Writer, settings config.Backup) (io.WriteCloser, error) {
	switch {
	case len(settings.Recipients) > 0:
		recipients, err := settings.PublicKeys()
		if err != nil {
			return nil, err
		}
		return age.Encrypt(w, recipients...)
	case settings.Passphrase != "":
		recipient, err := age.NewScryptRecipient(string(settings.Passphrase))
		if err != nil {
			return nil, err
		}
		recipient.SetWorkFactor(scryptWork)
		return age.Encrypt(w, recipient)
	}
	return unencrypted{w}, nil
}

// Keys open an encrypted backup.
type Keys struct {
	Passphrase config.Secret
	// Identities is the text of an age identity file.
	Identities config.Secret
}

func (k Keys) parse() (identities []age.Identity, err error) {
	if k.Identities != "" {
		if identities, err = age.ParseIdentities(strings.NewReader(string(k.Identities))); err != nil {
			return nil, errors.New("the identity file must hold age private keys, which begin with AGE-SECRET-KEY-")
		}
	}
	if k.Passphrase == "" {
		return identities, nil
	}
	byPassphrase, err := age.NewScryptIdentity(string(k.Passphrase))
	return append(identities, byPassphrase), err
}

func (k Keys) decrypting(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	if magic, _ := buffered.Peek(len(ageMagic)); string(magic) != ageMagic {
		return buffered, nil
	}
	identities, err := k.parse()
	if err != nil {
		return nil, err
	}
	if len(identities) == 0 {
		return nil, errors.New("the backup is encrypted: give --identity FILE or --passphrase-file FILE, or set backup.passphrase")
	}
	plain, err := age.Decrypt(buffered, identities...)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return nil, errors.New("the passphrase or identity is not the one that the backup was encrypted for")
	} else if err != nil {
		return nil, damaged(fmt.Sprint("its encryption header cannot be read: ", err))
	}
	return plain, nil
}

// EncryptingTo is a copy of the service that encrypts with a passphrase or to recipients, whatever the settings say.
func (s *Service) EncryptingTo(passphrase config.Secret, recipients []string) *Service {
	other := *s
	other.settings.Passphrase, other.settings.Recipients = passphrase, recipients
	return &other
}
