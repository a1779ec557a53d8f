package middleware

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
	"authcenter/models"
)

// replyTime is how long a client may take to read a reply once the handler's own time is up.
const replyTime = 15 * time.Second

// Bounds limits a request's body and time. It must come after Origin, whose copy of the request it changes.
func Bounds(maxBody int64, timeout time.Duration) gin.HandlerFunc {
	return func(c *gin.Context) {
		request := c.Request
		if request.ContentLength > maxBody {
			problem.Abort(c, models.TooLarge.New("The request body is larger than %d bytes.", maxBody))
			return
		}
		ctx := &lazyDeadline{Context: request.Context(), at: time.Now().Add(timeout)}
		defer ctx.release()
		// A writer without deadlines, as in tests, has no slow client either.
		_ = http.NewResponseController(c.Writer).SetWriteDeadline(ctx.at.Add(replyTime))
		*request = *request.WithContext(ctx)
		request.Body = http.MaxBytesReader(c.Writer, request.Body, maxBody)
		c.Next()
	}
}

// lazyDeadline is context.WithDeadline, begun only when something asks whether it is over.
// A request that is answered from memory never does, and saves the timer.
type lazyDeadline struct {
	context.Context
	at       time.Time
	mutex    sync.Mutex
	released bool
	cancel   context.CancelFunc
	begun    atomic.Pointer[context.Context]
}

func (d *lazyDeadline) begin() context.Context {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.cancel == nil {
		var ctx context.Context
		ctx, d.cancel = context.WithDeadline(d.Context, d.at) //nolint:gosec // release cancels it
		if d.begun.Store(&ctx); d.released {
			d.cancel()
		}
	}
	return *d.begun.Load()
}

func (d *lazyDeadline) release() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.released = true; d.cancel != nil {
		d.cancel()
	}
}

func (d *lazyDeadline) Deadline() (time.Time, bool) { return d.begin().Deadline() }

func (d *lazyDeadline) Done() <-chan struct{} { return d.begin().Done() }

func (d *lazyDeadline) Err() error { return d.begin().Err() }

// Value goes through the real context once there is one, which is how those derived from it attach without a goroutine.
func (d *lazyDeadline) Value(key any) any {
	if ctx := d.begun.Load(); ctx != nil {
		return (*ctx).Value(key)
	}
	return d.Context.Value(key)
}
