package userfile

import (
	"archive/zip"
	"encoding/xml"
	"io"
	"strings"

	"golang.org/x/net/html/charset"
)

const (
	maxWorkbookParts = 10_000
	// maxWholeElements bounds the parts that are parsed whole, such as the styles, over all of them.
	maxWholeElements = 500_000
	// maxSmallStrings is for a table of strings that is short enough to be parsed whole.
	maxSmallStrings = 1_000_000
)

var errTooIntricate = unusable("is a workbook with too many styles or other parts: save the sheet as CSV")

// screenWorkbook reads each part once, token by token, and refuses what the spreadsheet library would choke on.
// A part that cannot be read is left to the library, which stops at the same place.
func screenWorkbook(content *io.SectionReader, maxBytes int64) error {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return notAWorkbook(maxBytes)
	}
	if len(archive.File) > maxWorkbookParts {
		return errTooIntricate
	}
	left, wholeElements := maxBytes, 0
	for _, part := range archive.File {
		// Unpacking fails past the stated size.
		size := part.FileInfo().Size()
		if left -= size; size < 0 || left < 0 {
			return notAWorkbook(maxBytes)
		}
		root, elements, err := screenPart(part)
		if err != nil {
			return err
		}
		switch {
		case root == "sst" && (size <= sheetInMemory || !strings.EqualFold(part.Name, "xl/sharedStrings.xml")) && elements > maxSmallStrings:
			return errTooIntricate
		case root == "styleSheet" || root == "workbook" || root == "theme" || root == "Relationships" || root == "Types":
			if wholeElements += elements; wholeElements > maxWholeElements {
				return errTooIntricate
			}
		}
	}
	return nil
}

func screenPart(part *zip.File) (root string, elements int, _ error) {
	text, err := part.Open()
	if err != nil {
		return "", 0, nil //nolint:nilerr // the library says so if it needs the part
	}
	defer func() { _ = text.Close() }()
	limited := limitRecords(text, "")
	tokens := xml.NewDecoder(limited)
	tokens.CharsetReader = charset.NewReaderLabel
	// A record is a row or a shared string. recordDepth is 0 outside one.
	for depth, recordDepth, values := 0, 0, 0; ; {
		token, err := tokens.RawToken()
		if err != nil {
			if root == "" && !strings.HasSuffix(part.Name, ".xml") {
				// A picture.
				return "", 0, nil
			}
			return root, elements, limited.exceeded
		}
		switch element := token.(type) {
		case xml.StartElement:
			if depth++; root == "" {
				root = element.Name.Local
			}
			if recordDepth == 0 && (element.Name.Local == "row" || element.Name.Local == "si") {
				recordDepth, values = depth, 0
			}
			if elements++; recordDepth > 0 {
				values++
			}
			if values > maxRecordValues || depth > maxRecordValues {
				return root, elements, errRecordTooWide
			}
		case xml.EndElement:
			if depth--; depth < recordDepth {
				recordDepth = 0
			}
		}
		if recordDepth == 0 {
			limited.next()
		}
	}
}
