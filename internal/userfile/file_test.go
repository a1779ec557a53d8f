package userfile

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"

	"authcenter/models"
)

func read(content string, opts Options) (rows []*Row, err error) {
	opts.MaxBytes = cmp.Or(opts.MaxBytes, 1<<20)
	file, err := Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), opts)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	err = file.Each(func(row *Row) error {
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

func in(t *testing.T, to encoding.Encoding, text string) string {
	encoded, err := to.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func zipped(t *testing.T, text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func workbook(t *testing.T, sheets ...[][]any) string {
	book := excelize.NewFile()
	for i, rows := range sheets {
		name := "Sheet" + string(rune('1'+i))
		_, err := book.NewSheet(name)
		require.NoError(t, err)
		for number, row := range rows {
			cell, _ := excelize.CoordinatesToCellName(1, number+1)
			require.NoError(t, book.SetSheetRow(name, cell, &row))
		}
	}
	out, err := book.WriteToBuffer()
	require.NoError(t, err)
	return out.String()
}

const (
	cleanBody = "lilei,lilei@example.com,13800138000,李雷\nhan,,,韩梅梅\n"
	clean     = "username,email,phone,name\n" + cleanBody
	cleanJSON = `{"username":"lilei","email":"lilei@example.com","phone":13800138000,"profile":{"name":"李雷"}}` + "\n" + `{"username":"han","email":null,"Name":"韩梅梅"}`
)

var cleanSheet = [][]any{{"员工名单"}, {}, {"用户名", "邮箱", "手机号", "姓名"}, {"lilei", "lilei@example.com", 13800138000, "李雷"}, {}, {"han", nil, nil, "韩梅梅"}}

func TestFilesAsPeopleSaveThemReadLikeCleanOnes(t *testing.T) {
	tabs := strings.ReplaceAll(clean, ",", "\t")
	for name, content := range map[string]string{
		"clean":               clean,
		"byte-order mark":     "\ufeff" + clean,
		"two marks":           "\ufeff\ufeff" + clean,
		"Excel's Unicode":     in(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(tabs, "\n", "\r\n")),
		"UTF-16 with no mark": in(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"GBK":                 in(t, simplifiedchinese.GBK, "用户名*,电子邮箱（必填）,手机号码,姓名\n"+cleanBody),
		"semicolons":          "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
		"Macintosh":           strings.ReplaceAll(clean, "\n", "\r"),
		"a title":             "[HR] Staff, 2026\nAccount,ACME\n\n,,,\n" + clean + ",,,\n\n\x1a",
		"other headings":      " User Name ,E-MAIL,Mobile,Full name,Notes\n" + cleanBody,
		"padding":             strings.ReplaceAll(clean, ",", "\u00a0, "),
		"a repeated header":   strings.Replace(clean, "han,", "username,email,phone,name\nhan,", 1),
		"a data frame":        ",username,email,phone,name\n0,lilei,mailto:lilei@example.com,13800138000.0,李雷\n1,han,NULL,N/A,韩梅梅\n",
		"guarded cells":       "username,email,phone,name\n'lilei,'lilei@example.com,'13800138000,'李雷\n\"=\"\"han\"\"\",,,韩梅梅",
		"JSON Lines":          "\ufeff" + cleanJSON + "\r\n\r\n",
		"a JSON list":         "[\n" + strings.ReplaceAll(cleanJSON, "\n", ",\n") + "]",
		"gzip":                zipped(t, cleanJSON),
		"a workbook":          workbook(t, [][]any{{"Read me"}}, cleanSheet),
	} {
		rows, err := read(content, Options{})
		require.NoError(t, err, name)
		require.Len(t, rows, 2, name)
		assert.Equal(t, Row{Number: rows[0].Number, Cells: [fieldCount]string{Username: "lilei", Email: "lilei@example.com", Phone: "13800138000", Name: "李雷"}}, *rows[0], name)
		assert.Equal(t, Row{Number: rows[1].Number, Cells: [fieldCount]string{Username: "han", Name: "韩梅梅"}}, *rows[1], name)
	}
}

func TestADoubtfulFileIsRefusedWithItsCause(t *testing.T) {
	western, big5 := in(t, charmap.Windows1252, "username,name\nab,x\ncd,Müller\n"), in(t, traditionalchinese.Big5, "username,name\nab,許功蓋\n")
	twoSheets := workbook(t, cleanSheet, [][]any{{"email"}, {"a@example.com"}})
	for content, cause := range map[string]string{
		" \n":                                 "is empty",
		cleanBody:                             "no header row",
		"email,name,E-Mail\n":                 `"email" and "E-Mail" both mean email`,
		clean + "bob,\"b@example.com,,\nc,,,": "line 4: a quoted value is not closed",
		western:                               "encoding: line 3 is not UTF-8",
		big5:                                  "encoding: line 2 is not UTF-8",
		"\xd0\xcf\x11\xe0\xa1\xb1":            "old .xls",
		twoSheets:                             "sheet: several sheets have users, so name one of: Sheet1, Sheet2",
		twoSheets[:len(twoSheets)/2]:          "not a whole .xlsx",
		zipped(t, clean)[:40]:                 "cannot be read",
		zipped(t, clean+strings.Repeat("\n", 2<<20)): "expands to more than 1 MB",
		"```json\n" + cleanJSON + "\n```":            "Markdown fence",
		`{"realm":"a","users":[{"username":"bob"},`:  "cut short near byte",
		`[{"username":"bob"}]]`:                      "damaged",
		`{"realm":"a","clients":[]}`:                 "realm without users",
		`[{"realm":"a"},{"realm":"b"}]`:              "several Keycloak realms",
	} {
		_, err := read(content, Options{})
		require.ErrorIs(t, err, models.InvalidParams, cause)
		assert.ErrorContains(t, err, cause)
	}
	for want, told := range map[string]struct {
		content string
		opts    Options
	}{"Müller": {western, Options{Encoding: "cp1252"}}, "許功蓋": {big5, Options{Encoding: "Big5"}}, "韩梅梅": {twoSheets, Options{Sheet: "Sheet1"}}} {
		rows, err := read(told.content, told.opts)
		require.NoError(t, err)
		assert.Equal(t, want, rows[len(rows)-1].Cells[Name])
	}
	_, err := read(clean, Options{Encoding: "klingon"})
	assert.ErrorContains(t, err, "encoding: must be")
}

func TestADamagedRowFailsAloneWithItsNumber(t *testing.T) {
	for line, cause := range map[string]string{
		"bob,,1.38E+10,":        "phone: a spreadsheet has turned it into 1.38E+10",
		`"1,10101E+17",,,`:      "username: a spreadsheet has turned it",
		"bob,#N/A,,":            "email: holds the spreadsheet error #N/A",
		"bob,,,??":              "profile.name: has lost characters",
		"bob,,,M\ufffdller":     "profile.name: has lost characters",
		"\"bob\nann\",,,":       "username: has several lines",
		"bob,,,Smith, Bob":      "has 5 cells, but the header has 4",
		"bob;bob@example.com;;": "has one cell",
	} {
		rows, err := read("Staff\n\n"+clean+line+"\nann,,,Ann \"A\" Lee\n合计,3,,\n", Options{})
		require.NoError(t, err, line)
		require.Len(t, rows, 5, line)
		assert.Equal(t, 6, rows[2].Number)
		assert.ErrorContains(t, rows[2].Problem, cause)
		assert.NoError(t, rows[3].Problem)
		assert.Equal(t, `Ann "A" Lee`, rows[3].Cells[Name])
		assert.NotEmpty(t, rows[4].Skip)
	}
	rows, err := read("{\"username\":\"cut\n"+cleanJSON+"\n\n[1]\n"+`{"email":"a@example.com","mail":"b@example.com"}`, Options{})
	require.NoError(t, err)
	var failed []int
	for _, row := range rows {
		if row.Problem != nil {
			failed = append(failed, row.Number)
		}
	}
	assert.Equal(t, []int{1, 5, 6}, failed)
}

func TestAKeyThatIsRepeatedWithAnotherValueFailsItsRow(t *testing.T) {
	const user = `{"username": "bob", "status": "inactive", "status": "active"}`
	for name, content := range map[string]string{"in lines": user, "in a list": "[" + user + "]", "in a realm": `{"users": [` + user + "]}"} {
		t.Run(name, func(t *testing.T) {
			rows, err := read(content, Options{})
			require.NoError(t, err)
			assert.ErrorContains(t, rows[0].Problem, "is given twice")
		})
	}
}

func TestAnyTextComesBackFromEveryFormat(t *testing.T) {
	texts := []string{"=1+1", "+86", "-", "@x", "'", "''x", "'t Hooft", "007", "1.38E+10", "2-3", "TRUE", "NULL", `\N`, "#N/A", "??", `="x"`, "Mar-1", "Total", "_x000D_"}
	random, pieces := rand.New(rand.NewPCG(1, 2)), []string{"'", `"`, "=", ",", ";", "1", "E", "+", "a b", "\n", "李", "#", "-", "NULL", "?", "//", "<"}
	for range 500 {
		text := ""
		for range 1 + random.IntN(4) {
			text += pieces[random.IntN(len(pieces))]
		}
		texts = append(texts, strings.TrimSpace(text))
	}
	for _, format := range []Format{CSV, XLSX, JSONLines} {
		var out bytes.Buffer
		require.NoError(t, Write(&out, format, true, func(yield func(*Entry, error) bool) {
			for _, text := range texts {
				yield(&Entry{Username: strings.ReplaceAll(text, "\n", ""), Status: models.Active, Profile: models.Profile{Name: text}}, nil)
			}
		}))
		if format == CSV {
			assert.NotRegexp(t, `(?m)^"?([=+@-]|007|TRUE|1\.38).*,active,`, out.String())
		}
		rows, err := read(out.String(), Options{})
		require.NoError(t, err, format)
		require.Len(t, rows, len(texts), format)
		for i, row := range rows {
			require.NoError(t, row.Problem, "%s: %q", format, texts[i])
			require.Equal(t, []string{strings.ReplaceAll(texts[i], "\n", ""), texts[i], ""}, []string{row.Cells[Username], row.Cells[Name], row.Skip}, format)
		}
	}
}
