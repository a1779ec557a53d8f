package sms

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

type aliyun struct {
	config.AliyunSMS
	clock models.Clock
}

var aliyunRefusals = map[string]error{
	"isv.MOBILE_NUMBER_ILLEGAL":  ErrBadNumber,
	"isv.BUSINESS_LIMIT_CONTROL": ErrThrottled,
}

func (a aliyun) SendSMS(ctx context.Context, message Message) error {
	endpoint, err := url.Parse(a.URL)
	if err != nil {
		return err
	}
	// A mainland number goes bare, any other with its country code and no plus.
	number := strings.TrimPrefix(strings.TrimPrefix(message.To, "+86"), "+")
	template := a.TemplateCode
	if message.international() && a.InternationalTemplateCode != "" {
		template = a.InternationalTemplateCode
	}
	query := url.Values{
		"PhoneNumbers": {number}, "SignName": {a.SignName}, "TemplateCode": {template},
		"TemplateParam": {string(remote.JSON(map[string]any{"code": message.Code}))},
	}
	request := canonical{query: strings.ReplaceAll(query.Encode(), "+", "%20"), headers: map[string]string{
		"host": endpoint.Host, "x-acs-action": "SendSms", "x-acs-version": "2017-05-25", "x-acs-date": a.clock.Now().Format(time.RFC3339),
		"x-acs-signature-nonce": rand.Text(), "x-acs-content-sha256": hexHash(nil),
	}}
	request.headers["authorization"] = a.authorization(request)
	var reply struct{ Code string }
	status, err := remote.Do(ctx, remote.Request{Method: http.MethodPost, URL: strings.TrimRight(a.URL, "/") + "/?" + request.query, Header: request.headers}, &reply)
	if err != nil || status == http.StatusOK && reply.Code == "OK" {
		return err
	}
	return refusal("Aliyun", reply.Code, aliyunRefusals[reply.Code])
}

// authorization is signature version 3.
func (a aliyun) authorization(request canonical) string {
	signature := sign([]byte(a.AccessKeySecret), "ACS3-HMAC-SHA256\n"+request.hash())
	return fmt.Sprintf("ACS3-HMAC-SHA256 Credential=%s,SignedHeaders=%s,Signature=%x", a.AccessKeyID, request.signedHeaders(), signature)
}
