// Package qrimage draws QR codes.
package qrimage

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"

	"github.com/boombuler/barcode/qr"
)

const (
	pixelsPerModule = 6
	// Scanners need four modules of white around the code.
	quietZone = 4
)

// DataURL is a PNG of text, as the src of an image.
func DataURL(text string) (string, error) {
	code, err := qr.Encode(text, qr.M, qr.Auto)
	if err != nil {
		return "", err
	}
	side := (code.Bounds().Dx() + 2*quietZone) * pixelsPerModule
	picture := image.NewPaletted(image.Rect(0, 0, side, side), color.Palette{color.White, color.Black})
	for y := range side {
		for x := range side {
			module := image.Pt(x/pixelsPerModule-quietZone, y/pixelsPerModule-quietZone)
			if module.In(code.Bounds()) && code.At(module.X, module.Y) == color.Black {
				picture.SetColorIndex(x, y, 1)
			}
		}
	}
	var encoded bytes.Buffer
	err = png.Encode(&encoded, picture)
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()), err
}
