package sms

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"authcenter/config"
	"authcenter/providers/remote"
)

type twilio struct{ config.TwilioSMS }

// A malformed number, a region that is off, a recipient who opted out, a landline.
var twilioRefusals = map[int]error{21211: ErrBadNumber, 21408: ErrBadNumber, 21610: ErrBadNumber, 21614: ErrBadNumber}

func (t twilio) SendSMS(ctx context.Context, message Message) error {
	from := "From"
	if strings.HasPrefix(t.From, "MG") && len(t.From) == 34 {
		from = "MessagingServiceSid"
	}
	var reply struct{ Code int }
	status, err := remote.Do(ctx, remote.Request{
		Method: http.MethodPost, URL: strings.TrimRight(t.URL, "/") + "/2010-04-01/Accounts/" + url.PathEscape(t.AccountSID) + "/Messages.json",
		Body: []byte(url.Values{"To": {message.To}, "Body": {message.Text}, from: {t.From}}.Encode()),
		Header: map[string]string{
			"Content-Type":  "application/x-www-form-urlencoded",
			"Authorization": "Basic " + base64.StdEncoding.EncodeToString([]byte(t.AccountSID+":"+string(t.AuthToken))),
		},
	}, &reply)
	if err != nil || status == http.StatusCreated {
		return err
	}
	return refusal("Twilio", fmt.Sprintf("%d with code %d", status, reply.Code), twilioRefusals[reply.Code])
}
