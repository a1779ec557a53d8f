package router

import "github.com/gin-gonic/gin"

var jsonType = []string{"application/json"}

// MarkJSON sets a reply's Content-Type without allocating, for the routes that applications call all the time.
func MarkJSON(c *gin.Context) { c.Writer.Header()["Content-Type"] = jsonType }
