package sms

import (
	"context"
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
	status, err := remote.PostSigned(ctx, w.URL, []byte(w.Secret), w.clock.Now(), body)
	if err != nil || status/100 == 2 {
		return err
	}
	return refusal("the webhook", strconv.Itoa(status), webhookRefusals[status])
}
