package audit

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"authcenter/models"
)

// The backslashes are for collectors, such as Docker's, that keep our line as a JSON string.
var checkpointFields = regexp.MustCompile(`event\\*": ?\\*"([0-9a-f]{24})\\*", ?\\*"hash\\*": ?\\*"([\w-]{43})`)

// ReadCheckpoints adds those of a log to found. Other lines, and what a collector put around ours, are passed over.
func ReadCheckpoints(log io.Reader, found map[models.ID]string) error {
	lines, some := bufio.NewReader(transform.NewReader(log, unicode.BOMOverride(transform.Nop))), false
	for {
		line, err := lines.ReadString('\n')
		if strings.Contains(line, checkpointMessage) {
			if fields := checkpointFields.FindStringSubmatch(line); fields != nil {
				found[models.ID(fields[1])], some = fields[2], true
			}
		}
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF):
			return err
		case !some:
			return errors.New(`it has no "` + checkpointMessage + `" line: give the server's log, uncompressed, written at log.level info or debug`)
		default:
			return nil
		}
	}
}
