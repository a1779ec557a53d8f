package api

import (
	"io"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"

	"authcenter/handlers/download"
	"authcenter/internal/userfile"
)

// repliesWithFile documents an operation that returns sendFile.
func repliesWithFile(formats ...userfile.Format) func(*huma.Operation) {
	return func(op *huma.Operation) {
		reply := &huma.Response{Description: "The file. Its Content-Type is that of the format.", Content: map[string]*huma.MediaType{}, Headers: map[string]*huma.Param{
			"Content-Disposition": {Schema: &huma.Schema{Type: huma.TypeString}}, "Content-Type": {Schema: &huma.Schema{Type: huma.TypeString}},
		}}
		// With the type of any file, which sorts before text/csv, a generator takes the reply for bytes whatever its format.
		for _, ending := range append(formats, "") {
			reply.Content[download.MediaType(string(ending))] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
		}
		op.Responses = map[string]*huma.Response{"200": reply}
	}
}

func sendFile(name string, write func(io.Writer) error) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(reply huma.Context) { download.Send(humagin.Unwrap(reply), name, write) }}
}
