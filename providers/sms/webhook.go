package sms

import (
	"context"
	"fmt"
	"net/http"
	"strconv"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

type webhook struct {
	config.WebhookSMS
	clock models.Clock
}

var webhookRefusals = map[int]error{http.StatusUnprocessableEntity: ErrBadNumber, http.StatusTooManyRequests: ErrThrottled}

func (w webhook) SendSMS(ctx context.Context, message Message) error {
	body := remote.JSON(map[string]any{"phone": message.To, "code": message.Code, "purpose": message.Purpose, "text": message.Text})
	// The time is signed too, so that the receiver can refuse a replay.
	sentAt := strconv.FormatInt(w.clock.Now().Unix(), 10)
	status, err := remote.Do(ctx, remote.Request{Method: http.MethodPost, URL: w.URL, Body: body, Header: map[string]string{
		"Content-Type": "application/json", "X-AuthCenter-Timestamp": sentAt,
		"X-AuthCenter-Signature": fmt.Sprintf("sha256=%x", sign([]byte(w.Secret), sentAt+"."+string(body))),
	}}, nil)
	if err != nil || status/100 == 2 {
		return err
	}
	return refusal("the webhook", strconv.Itoa(status), webhookRefusals[status])
}
