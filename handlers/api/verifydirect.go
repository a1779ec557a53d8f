package api

import (
	"bytes"
	"io"
	"sync"

	"github.com/gin-gonic/gin"
	jsonv2 "github.com/go-json-experiment/json"

	"authcenter/handlers/router"
	"authcenter/middleware/problem"
)

// maxNameBytes is within the schema's limit on each name of a VerifyRequest, which counts characters.
const maxNameBytes = 64

var (
	bodyBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}
	knownFields = jsonv2.RejectUnknownMembers(true)
)

// verifyDirectly answers a plainly well-formed verification with one pass over its
// body, where huma makes three. Applications call this on every request of their own.
// Anything doubtful is left to huma, so validation and its messages stay in one place.
func (h Auth) verifyDirectly(c *gin.Context) bool {
	if c.ContentType() != "application/json" || c.Request.ContentLength <= 0 {
		return false
	}
	body := bodyBuffers.Get().(*bytes.Buffer)
	defer bodyBuffers.Put(body)
	body.Reset()
	var in struct{ Body VerifyRequest }
	if _, err := body.ReadFrom(c.Request.Body); err != nil {
		// Not left to huma, which would give a slow client more time.
		problem.Abort(c, unreadBody())
		return true
	}
	if checkShape(body.Bytes()) != nil || jsonv2.Unmarshal(body.Bytes(), &in.Body, knownFields) != nil || !in.Body.plain() {
		c.Request.Body = io.NopCloser(bytes.NewReader(bytes.Clone(body.Bytes())))
		return false
	}
	reply, err := h.verify(c.Request.Context(), &in)
	if err == nil {
		body.Reset()
		err = jsonv2.MarshalWrite(body, &reply.Body)
	}
	if err != nil {
		problem.Abort(c, err)
	} else {
		// Not c.Data, whose ninth header would make the map of them grow.
		router.MarkJSON(c)
		_, _ = c.Writer.Write(body.Bytes()) // A client that has gone needs no reply.
	}
	return true
}

func (r *VerifyRequest) plain() bool {
	for _, name := range []*string{r.Resource, r.Action, &r.Tenant, &r.Audience} {
		if name != nil && len(*name) > maxNameBytes {
			return false
		}
	}
	return r.Token != ""
}
