package remote

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// PostSigned posts JSON to a webhook. The time is signed too, so that the receiver can refuse a replay.
func PostSigned(ctx context.Context, address string, secret []byte, now time.Time, body []byte) (int, error) {
	sentAt := strconv.FormatInt(now.Unix(), 10)
	signature := hmac.New(sha256.New, secret)
	signature.Write([]byte(sentAt + "."))
	signature.Write(body)
	return Do(ctx, Request{Method: http.MethodPost, URL: address, Body: body, Header: map[string]string{
		"Content-Type": "application/json", "X-AuthCenter-Timestamp": sentAt,
		"X-AuthCenter-Signature": fmt.Sprintf("sha256=%x", signature.Sum(nil)),
	}}, nil)
}
