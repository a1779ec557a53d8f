package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

func TestABlocklistAsPeopleSaveIt(t *testing.T) {
	// The digest is that of "password".
	const clean = "first: of them\n红叶茶壶轨道\n\n5BAA61E4C9B93F3F0682250B6CF8331B7EE68FD8:52256179\ngrüße\nlast"
	encoded := func(as encoding.Encoding) string {
		text, err := as.NewEncoder().String(clean)
		require.NoError(t, err)
		return text
	}
	for name, content := range map[string]string{
		"clean": clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n") + "\r\n", "CR": strings.ReplaceAll(clean, "\n", "\r") + "\r",
		"padded": strings.ReplaceAll(clean, "\n", " \t\n"), "decomposed": strings.ReplaceAll(clean, "ü", "u\u0308"), "twice": clean + "\n" + clean,
		"BOM": encoded(unicode.UTF8BOM), "GBK": encoded(simplifiedchinese.GB18030),
		"UTF-16LE": encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "UTF-16BE": encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	} {
		list, err := readBlocklist(strings.NewReader(content))
		require.NoError(t, err, name)
		assert.Len(t, list, 5, name)
		for _, listed := range []string{"first: of them", "红叶茶壶轨道", "password", "ｐａｓｓｗｏｒｄ", "grüße", "last"} {
			assert.True(t, list.has(listed), "%s in %s", listed, name)
		}
		assert.False(t, list.has("first"), name)
	}
	_, err := readBlocklist(strings.NewReader("one\nPK\x03\x04\x00\x00"))
	assert.ErrorContains(t, err, "line 2 is not text")
}
