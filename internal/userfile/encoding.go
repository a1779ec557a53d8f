package userfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"authcenter/models"
)

// decoded gives a text file as UTF-8, and the name of its encoding.
func decoded(open source, named string) (source, string, error) {
	from, name, err := encodingOf(open, named)
	return func() io.Reader { return transform.NewReader(open(), from.NewDecoder()) }, name, err
}

func encodingOf(open source, named string) (encoding.Encoding, string, error) {
	head, err := open.head()
	if err != nil {
		return nil, "", err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8BOM, "utf-8", nil
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM), "utf-32", nil
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM), "utf-16", nil
	case named != "":
		chosen, err := htmlindex.Get(named)
		if err != nil {
			return nil, "", models.InvalidParams.Field("encoding", "must be a name such as utf-8, gbk, big5, shift_jis or windows-1252")
		}
		name, err := htmlindex.Name(chosen)
		return chosen, name, err
	}
	// Only UTF-16 has zero bytes: the upper half of each comma, digit and line end.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch often := len(head) / 20; {
	case zeros[1] > max(often, 4*zeros[0]):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "utf-16", nil
	case zeros[0] > max(often, 4*zeros[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "utf-16", nil
	}
	line, err := firstLineNotUTF8(open())
	if err != nil || line == 0 {
		return unicode.UTF8, "utf-8", err
	}
	if looksLikeGBK(open()) {
		return simplifiedchinese.GB18030, "gbk", nil
	}
	return nil, "", models.InvalidParams.Field("encoding",
		"line %d is not UTF-8, and the file does not look like GBK: save it as UTF-8, or name its encoding, such as windows-1252, big5 or gbk", line)
}

// firstLineNotUTF8 is 0 if there is none.
func firstLineNotUTF8(content io.Reader) (int, error) {
	text := bufio.NewReader(content)
	for line := 1; ; {
		r, size, err := text.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return 0, nil
		case err != nil:
			return 0, err
		case r == utf8.RuneError && size == 1:
			return line, nil
		case r == '\n':
			line++
		}
	}
}

// looksLikeGBK demands well-formed pairs, most of them of the everyday characters
// that GB2312 has. Accents among Latin letters, Big5 and Shift JIS often form pairs too, but others.
func looksLikeGBK(content io.Reader) bool {
	text := bufio.NewReader(content)
	var everyday, rare int
	for {
		lead, err := text.ReadByte()
		if err != nil {
			return everyday > 0 && everyday >= 4*rare
		}
		if lead < utf8.RuneSelf {
			continue
		}
		switch trail, _ := text.ReadByte(); {
		case lead == 0xff || trail < '0' || trail > '9' && trail < '@' || trail == 0xff:
			return false
		case lead >= 0xa1 && lead <= 0xf7 && trail >= 0xa1:
			everyday++
		default:
			rare++
		}
	}
}
