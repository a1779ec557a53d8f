package mongodb

import (
	"errors"
	"fmt"
	"strings"
)

// explained says what to change if MongoDB turned a start away, and leaves any other error alone.
// It goes by the text, which is all that the driver keeps of a failure in its pool.
func explained(err error, database string) error {
	switch text := err.Error(); {
	case strings.Contains(text, "(AuthenticationFailed)"):
		return errors.New("MongoDB refused the user name or password in mongodb.uri: check both, and name the database that the user was created in, as in ?authSource=" + database)
	case strings.Contains(text, "(Unauthorized)"):
		return fmt.Errorf("MongoDB denies access to the database %s, which mongodb.database names: put a user who has the role readWrite on it into mongodb.uri", database)
	}
	return err
}
