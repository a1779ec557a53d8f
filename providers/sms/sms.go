// Package sms sends codes to phones.
package sms

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"authcenter/config"
	"authcenter/models"
)

// Message is one code. Vendors that fill in a template of their own take Code; the others take Text.
type Message struct {
	// To is in E.164 form.
	To                  string
	Code, Purpose, Text string
}

// international messages have templates of their own at the Chinese vendors.
func (m Message) international() bool { return !strings.HasPrefix(m.To, "+86") }

// Sender delivers messages. Any failure but the two below is an outage.
type Sender interface {
	SendSMS(ctx context.Context, message Message) error
}

// The refusals that the person can do something about.
var (
	ErrBadNumber = errors.New("the number cannot receive messages")
	ErrThrottled = errors.New("the number has had too many messages")
)

// New returns the sender that the settings name, or nil.
func New(settings config.SMS, clock models.Clock) Sender {
	return map[string]Sender{
		"aliyun":  aliyun{settings.Aliyun, clock},
		"tencent": tencent{settings.Tencent, clock},
		"twilio":  twilio{settings.Twilio},
		"webhook": webhook{settings.Webhook, clock},
	}[settings.Sender]
}

// refusal names the vendor's code and leaves out its message, which may quote the request.
func refusal(vendor, code string, kind error) error {
	return errors.Join(fmt.Errorf("%s answered %s", vendor, models.Clip(code, 100)), kind)
}
