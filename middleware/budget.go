package middleware

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
	"authcenter/services/platform/budget"
)

// Budgeted lets a request hold room for a large body or reply until it is answered.
func Budgeted(c *gin.Context) {
	ctx, replied := budget.ForRequest(c.Request.Context())
	defer replied()
	c.Request = c.Request.WithContext(ctx)
	c.Next()
}

// BodySize is the most that a request's body can have.
func BodySize(request *http.Request, maxBody int64) int64 {
	if request.ContentLength < 0 {
		return maxBody
	}
	return request.ContentLength
}

// HoldBody waits for room for a large body before it is read. It must come after Guard.
func HoldBody(work *budget.Budget, maxBody int64) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx := c.Request.Context()
		if err := work.Hold(ctx, Caller(ctx).Tenant.ID, BodySize(c.Request, maxBody)); err != nil {
			problem.Abort(c, err)
		}
	}
}
