package userfile

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// tampered is a good workbook in which one part has text put in before a mark.
func tampered(t *testing.T, name, mark, text string) string {
	good := workbook(t, [][]any{{"username"}, {"ann"}})
	parts, err := zip.NewReader(strings.NewReader(good), int64(len(good)))
	require.NoError(t, err)
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range parts.File {
		from, err := part.Open()
		require.NoError(t, err)
		content, err := io.ReadAll(from)
		require.NoError(t, err)
		if part.Name == name {
			require.Contains(t, string(content), mark)
			content = bytes.Replace(content, []byte(mark), []byte(text+mark), 1)
		}
		to, err := archive.Create(part.Name)
		require.NoError(t, err)
		_, err = to.Write(content)
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

func TestARecordIsBoundedBeforeItIsParsedInEveryFormat(t *testing.T) {
	const wide, long, sheet = "more than 100000 values", "more than 4 MB", "xl/worksheets/sheet1.xml"
	many, large := maxRecordValues+2*readAhead, strings.Repeat("x", maxRecordBytes+4*readAhead)
	roles := `{"username":"ann","roles":[` + strings.Repeat(`"",`, many) + `""]}`
	for name, c := range map[string]struct{ file, refusal string }{
		"a line of commas":           {zipped(t, "username,email\n"+strings.Repeat(",", many)), wide},
		"a header of commas":         {"username" + strings.Repeat(",", many), wide},
		"a long cell":                {"username,email\nann," + large, long},
		"a JSON user of many roles":  {"[" + roles + "]", wide},
		"a line of many roles":       {`{"username":"bob"}` + "\n" + roles, wide},
		"a deep line":                {`{"username":"bob"}` + "\n" + strings.Repeat("[", many), wide},
		"a JSON user of many keys":   {"[{" + strings.Repeat(`"a":1,`, many) + `"a":1}]`, wide},
		"a long JSON user":           {`{"realm":"a","users":[{"username":"` + large + `"}]}`, long},
		"white space between users":  {`[{"username":"ann"}` + strings.Repeat(" ", len(large)) + "]", long},
		"a row of many cells":        {tampered(t, sheet, "</row>", strings.Repeat("<c/>", many)), wide},
		"rows hidden inside a row":   {tampered(t, sheet, "</row>", strings.Repeat("<c><row></row></c>", many)), wide},
		"a long shared string":       {tampered(t, "xl/sharedStrings.xml", "</t>", large), long},
		"a workbook of empty styles": {tampered(t, "xl/styles.xml", "</cellXfs>", strings.Repeat("<xf/>", maxWholeElements)), "too many styles"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := read(c.file, Options{MaxBytes: 128 << 20})
			assert.ErrorContains(t, err, c.refusal)
		})
	}
}

func TestLargeFilesOfSmallRecordsAreRead(t *testing.T) {
	filler := strings.Repeat("x", maxRecordBytes/4)
	for name, file := range map[string]string{
		"a quote that only the right separator closes": "username,note\n" + strings.Repeat(`"ann",`+filler+"\n", 5),
		"a list":                    "[" + strings.Repeat(`{"username":"ann","note":"`+filler+`"},`, 4) + `{"username":"ann"}]`,
		"a realm with many clients": `{"realm":"a","clients":["` + strings.Repeat(filler, 5) + `"],"users":[` + strings.Repeat(`{"username":"ann"},`, 4) + `{"username":"ann"}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			rows, err := read(file, Options{})
			require.NoError(t, err)
			assert.Len(t, rows, 5)
		})
	}
}
