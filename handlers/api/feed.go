package api

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/services/tokens/revocationfeed"
)

// FeedPath is where applications follow the revocation feed.
const FeedPath = Prefix + "/auth/feed"

const (
	// A stream ends with its service token; this bounds it if those last longer.
	maxFeedTime   = 24 * time.Hour
	feedWriteTime = 10 * time.Second
)

// Feed is the revocation feed, as server-sent events. OpenAPI 3.0 cannot describe a stream, so docs/reference/revocation-feed.md does.
type Feed struct{ Hub *revocationfeed.Hub }

// Mount adds the route.
func (h Feed) Mount(routes *router.Router) {
	routes.Handle(http.MethodGet, FeedPath, router.Policy{Access: middleware.SignedIn().OrService(), Limit: router.Unlimited, Timeout: maxFeedTime}, h.stream)
}

func (h Feed) stream(c *gin.Context) {
	ctx := c.Request.Context()
	follower, err := h.Hub.Follow(ctx, middleware.Caller(ctx), middleware.BearerToken(c.GetHeader("Authorization")))
	if err != nil {
		problem.Abort(c, err)
		return
	}
	c.Header("Content-Type", "text/event-stream")
	// Without these, proxies hold events back to fill a buffer or to compress them.
	c.Header("X-Accel-Buffering", "no")
	c.Header("Cache-Control", "no-store, no-transform")
	control := http.NewResponseController(c.Writer)
	for {
		select {
		case <-ctx.Done():
			return
		case message, open := <-follower.Messages:
			if !open {
				return
			}
			_ = control.SetWriteDeadline(time.Now().Add(feedWriteTime)) // A writer without deadlines has no slow client either.
			for _, part := range [][]byte{[]byte("data: "), message, []byte("\n\n")} {
				if _, err := c.Writer.Write(part); err != nil {
					return
				}
			}
			c.Writer.Flush()
		}
	}
}
