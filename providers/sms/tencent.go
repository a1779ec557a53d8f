package sms

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

const tencentContentType = "application/json; charset=utf-8"

type tencent struct {
	config.TencentSMS
	clock models.Clock
}

func (t tencent) SendSMS(ctx context.Context, message Message) error {
	endpoint, err := url.Parse(t.URL)
	if err != nil {
		return err
	}
	template, signName := t.TemplateID, t.SignName
	if message.international() && t.InternationalTemplateID != "" {
		template, signName = t.InternationalTemplateID, t.InternationalSignName
	}
	now, body := t.clock.Now(), remote.JSON(map[string]any{
		"PhoneNumberSet": []string{message.To}, "SmsSdkAppId": t.AppID, "SignName": signName,
		"TemplateId": template, "TemplateParamSet": []string{message.Code},
	})
	// A failure is HTTP 200, with a code for the whole request or for the number.
	var reply struct {
		Response struct {
			Error         struct{ Code string }
			SendStatusSet []struct{ Code string }
		}
	}
	_, err = remote.Do(ctx, remote.Request{Method: http.MethodPost, URL: strings.TrimRight(t.URL, "/") + "/", Body: body, Header: map[string]string{
		"Content-Type": tencentContentType, "X-TC-Action": "SendSms", "X-TC-Version": "2021-01-11", "X-TC-Region": t.Region,
		"X-TC-Timestamp": strconv.FormatInt(now.Unix(), 10), "Authorization": t.authorization("sms", endpoint.Host, "SendSms", body, now),
	}}, &reply)
	code := reply.Response.Error.Code
	if code == "" && len(reply.Response.SendStatusSet) > 0 {
		code = reply.Response.SendStatusSet[0].Code
	}
	switch {
	case err != nil || code == "Ok":
		return err
	case code == "InvalidParameterValue.IncorrectPhoneNumber":
		return refusal("Tencent Cloud", code, ErrBadNumber)
	case strings.HasPrefix(code, "LimitExceeded.PhoneNumber"):
		return refusal("Tencent Cloud", code, ErrThrottled)
	}
	return refusal("Tencent Cloud", code, nil)
}

// authorization is signature version 3, in which header values are lower-cased too.
func (t tencent) authorization(service, host, action string, body []byte, now time.Time) string {
	request := canonical{body: body, headers: map[string]string{
		"content-type": tencentContentType, "host": strings.ToLower(host), "x-tc-action": strings.ToLower(action),
	}}
	scope, key := []string{now.UTC().Format(time.DateOnly), service, "tc3_request"}, []byte("TC3"+string(t.SecretKey))
	for _, part := range scope {
		key = sign(key, part)
	}
	credential := strings.Join(scope, "/")
	signature := sign(key, fmt.Sprintf("TC3-HMAC-SHA256\n%d\n%s\n%s", now.Unix(), credential, request.hash()))
	return fmt.Sprintf("TC3-HMAC-SHA256 Credential=%s/%s, SignedHeaders=%s, Signature=%x", t.SecretID, credential, request.signedHeaders(), signature)
}
