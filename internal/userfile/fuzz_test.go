package userfile

import (
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/models"
)

func FuzzAnyFileIsReadOrRefused(f *testing.F) {
	for _, seed := range []string{
		clean, cleanJSON, "\xff\xfeu\x00s\x00e\x00r\x00", "sep=;\nemail;name\n'a@b.c;=\"1\"\n", "用户名\t手机\r\xc0\xee\t1.38E+10",
		`{"realm":"a","users":[{"username":"b","attributes":{"phone":["1"]},"credentials":[{"type":"password","secretData":"{}"}]}]}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		rows, err := read(content, Options{})
		if err != nil {
			require.ErrorIs(t, err, models.InvalidParams)
		}
		for i := 1; i < len(rows); i++ {
			require.Greater(t, rows[i].Number, rows[i-1].Number)
		}
	})
}
