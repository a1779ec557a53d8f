// Package grace gives work that must not be lost some time to finish at shutdown.
package grace

import (
	"context"
	"time"
)

// Period returns a context with the values of ctx, which ends a while after ctx does.
func Period(ctx context.Context, length time.Duration) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(length, cancel) })
	return longer, func() {
		stop()
		cancel()
	}
}
