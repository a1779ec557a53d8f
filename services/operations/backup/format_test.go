package backup

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
)

func FuzzOnlyAnUnchangedBackupIsAccepted(f *testing.F) {
	const id = `"6b28d4f2a8011cce86651ad8"`
	body := `{"authcenter_backup":1}` + "\n" + `{"in":"users","doc":{"id":` + id + `,"tenant_id":` + id + `,"username":"李雷"}}` + "\n"
	whole := fmt.Sprintf(`%s{"end":{"sha256":"%x"}}`, body, sha256.Sum256([]byte(body)))
	for _, seed := range []string{whole, body, "\x1f\x8b\x08", ageMagic + "v1\n", `{"authcenter_backup":1}` + "\n" + `{"in":"users"}`} {
		f.Add(seed)
	}
	blanks := map[string]func() repository.Document{"users": func() repository.Document { return new(models.User) }}
	f.Fuzz(func(t *testing.T, content string) {
		var names []string
		_, err := decode(strings.NewReader(content), blanks, func(record repository.Record) error {
			names = append(names, record.Doc.(*models.User).Username)
			return nil
		})
		if err == nil || content == whole {
			require.NoError(t, err)
			require.Equal(t, []string{"李雷"}, names)
		}
	})
}
