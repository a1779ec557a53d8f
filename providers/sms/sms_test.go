package sms

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
)

func TestAliyunsWorkedExample(t *testing.T) {
	request := canonical{query: "ImageId=win2019_1809_x64_dtc_zh-cn_40G_alibase_20230811.vhd&RegionId=cn-shanghai", headers: map[string]string{
		"host": "ecs.cn-shanghai.aliyuncs.com", "x-acs-action": "RunInstances", "x-acs-version": "2014-05-26", "x-acs-date": "2023-10-26T10:22:32Z",
		"x-acs-signature-nonce": "3156853299f313e23d1673dc12e1703d", "x-acs-content-sha256": hexHash(nil),
	}}
	assert.Equal(t, "7ea06492da5221eba5297e897ce16e55f964061054b7695beedaac1145b1e259", request.hash())
	assert.Equal(t, "ACS3-HMAC-SHA256 Credential=YourAccessKeyId,SignedHeaders=host;x-acs-action;x-acs-content-sha256;x-acs-date;x-acs-signature-nonce;x-acs-version,"+
		"Signature=06563a9e1b43f5dfe96b81484da74bceab24a1d853912eee15083a6f0f3283c0",
		aliyun{AliyunSMS: config.AliyunSMS{AccessKeyID: "YourAccessKeyId", AccessKeySecret: "YourAccessKeySecret"}}.authorization(request))
}

func TestTencentsWorkedExample(t *testing.T) {
	signer := tencent{TencentSMS: config.TencentSMS{SecretID: "AKID", SecretKey: config.Secret(strings.Repeat("*", 32))}}
	body := `{"Limit": 1, "Filters": [{"Values": ["\u672a\u547d\u540d"], "Name": "instance-name"}]}`
	// In Beijing it is the next day, and the scope must not say so.
	at := time.Unix(1551113065, 0).In(time.FixedZone("Beijing", 8*3600))
	assert.Equal(t, "TC3-HMAC-SHA256 Credential=AKID/2019-02-25/cvm/tc3_request, SignedHeaders=content-type;host;x-tc-action, "+
		"Signature=10b1a37a7301a02ca19a647ad722d5e43b4b3cff309d421d85b46093f6ab6c4f",
		signer.authorization("cvm", "cvm.tencentcloudapi.com", "DescribeInstances", []byte(body), at))
}

// At every double, these numbers are delivered to, refused and throttled.
const good, bad, busy = "+8613800138000", "+8613800138001", "+8613800138002"

func settingsFor(sender, address string, secret config.Secret) config.SMS {
	return config.SMS{
		Sender:  sender,
		Aliyun:  config.AliyunSMS{URL: address, AccessKeyID: "id", AccessKeySecret: secret, SignName: "示例 公司*", TemplateCode: "SMS_1"},
		Tencent: config.TencentSMS{URL: address, SecretID: "id", SecretKey: secret, Region: "ap-guangzhou", AppID: "1400", SignName: "示例", TemplateID: "7"},
		Twilio:  config.TwilioSMS{URL: address, AccountSID: "AC1", AuthToken: secret, From: "+15005550006"},
	}
}

// The doubles sign again what arrived, with the code that the worked examples check.
var rightAccounts = settingsFor("", "", "right")

func aliyunDouble(t *testing.T, r *http.Request, body []byte) (int, string) {
	query := r.URL.Query()
	arrived := canonical{query: strings.ReplaceAll(query.Encode(), "+", "%20"), body: body, headers: map[string]string{"host": r.Host}}
	for name := range r.Header {
		if lower := strings.ToLower(name); strings.HasPrefix(lower, "x-acs-") || lower == "content-type" {
			arrived.headers[lower] = r.Header.Get(name)
		}
	}
	if r.Header.Get("Authorization") != (aliyun{AliyunSMS: rightAccounts.Aliyun}).authorization(arrived) {
		return http.StatusBadRequest, `{"Code":"SignatureDoesNotMatch","Message":"the request was ` + query.Encode() + `"}`
	}
	sentAt, err := time.Parse("2006-01-02T15:04:05Z", r.Header.Get("x-acs-date"))
	assert.NoError(t, err)
	assert.WithinDuration(t, time.Now(), sentAt, 15*time.Minute)
	assert.Equal(t, []string{"SendSms", "2017-05-25", "示例 公司*", "SMS_1", `{"code":"042042"}`},
		[]string{r.Header.Get("x-acs-action"), r.Header.Get("x-acs-version"), query.Get("SignName"), query.Get("TemplateCode"), query.Get("TemplateParam")})
	code := map[string]string{good: "OK", bad: "isv.MOBILE_NUMBER_ILLEGAL", busy: "isv.BUSINESS_LIMIT_CONTROL"}["+86"+query.Get("PhoneNumbers")]
	return http.StatusOK, fmt.Sprintf(`{"Code":%q}`, code)
}

func tencentDouble(t *testing.T, r *http.Request, body []byte) (int, string) {
	seconds, _ := strconv.ParseInt(r.Header.Get("X-TC-Timestamp"), 10, 64)
	if r.Header.Get("Authorization") != (tencent{TencentSMS: rightAccounts.Tencent}).authorization("sms", r.Host, r.Header.Get("X-TC-Action"), body, time.Unix(seconds, 0)) {
		return http.StatusOK, `{"Response":{"Error":{"Code":"AuthFailure.SignatureFailure"}}}`
	}
	assert.WithinDuration(t, time.Now(), time.Unix(seconds, 0), 5*time.Minute)
	assert.Equal(t, []string{"SendSms", "2021-01-11", "ap-guangzhou", tencentContentType},
		[]string{r.Header.Get("X-TC-Action"), r.Header.Get("X-TC-Version"), r.Header.Get("X-TC-Region"), r.Header.Get("Content-Type")})
	var request struct{ PhoneNumberSet [1]string }
	assert.NoError(t, json.Unmarshal(body, &request))
	number := request.PhoneNumberSet[0]
	assert.JSONEq(t, `{"PhoneNumberSet":["`+number+`"],"SmsSdkAppId":"1400","SignName":"示例","TemplateId":"7","TemplateParamSet":["042042"]}`, string(body))
	code := map[string]string{good: "Ok", bad: "InvalidParameterValue.IncorrectPhoneNumber", busy: "LimitExceeded.PhoneNumberThirtySecondLimit"}[number]
	return http.StatusOK, fmt.Sprintf(`{"Response":{"SendStatusSet":[{"Code":%q}]}}`, code)
}

func twilioDouble(t *testing.T, r *http.Request, body []byte) (int, string) {
	if sid, token, _ := r.BasicAuth(); sid != "AC1" || token != "right" {
		return http.StatusUnauthorized, `{"code":20003,"status":401}`
	}
	r.Body = io.NopCloser(strings.NewReader(string(body)))
	assert.Equal(t, []string{"/2010-04-01/Accounts/AC1/Messages.json", "+15005550006", "042042 & more"}, []string{r.URL.Path, r.PostFormValue("From"), r.PostFormValue("Body")})
	switch r.PostFormValue("To") {
	case good:
		return http.StatusCreated, `{"sid":"SM1","status":"queued","error_code":null}`
	case bad:
		return http.StatusBadRequest, `{"code":21211,"status":400}`
	}
	return http.StatusTooManyRequests, `{"code":20429,"status":429}`
}

func TestEachVendor(t *testing.T) {
	for name, double := range map[string]func(*testing.T, *http.Request, []byte) (int, string){"aliyun": aliyunDouble, "tencent": tencentDouble, "twilio": twilioDouble} {
		t.Run(name, func(t *testing.T) {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				assert.Equal(t, http.MethodPost, r.Method)
				body, _ := io.ReadAll(r.Body)
				status, reply := double(t, r, body)
				w.WriteHeader(status)
				_, _ = io.WriteString(w, reply)
			}))
			defer server.Close()
			broken := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if strings.HasPrefix(r.URL.Path, "/cut") {
					panic(http.ErrAbortHandler)
				}
				_, _ = io.WriteString(w, "<h1>Maintenance</h1>")
			}))
			defer broken.Close()
			send := func(address string, secret config.Secret, to string) error {
				return New(settingsFor(name, address, secret), time.Now).SendSMS(t.Context(), Message{To: to, Code: "042042", Text: "042042 & more"})
			}
			assert.NoError(t, send(server.URL, "right", good))
			assert.ErrorIs(t, send(server.URL, "right", bad), ErrBadNumber)
			outages := []error{send(server.URL, "wrong", good), send(broken.URL, "right", good), send(broken.URL+"/cut", "right", good)}
			if err := send(server.URL, "right", busy); name == "twilio" {
				// Twilio throttles the account, which is no fault of the person's.
				outages = append(outages, err)
			} else {
				assert.ErrorIs(t, err, ErrThrottled)
			}
			for _, err := range outages {
				require.Error(t, err)
				assert.NotErrorIs(t, err, ErrBadNumber)
				assert.NotErrorIs(t, err, ErrThrottled)
				assert.NotContains(t, err.Error(), "042042", "errors are logged")
			}
		})
	}
}

func TestANumberOutsideTheMainlandGetsTheInternationalTemplate(t *testing.T) {
	arrived := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var sent struct{ TemplateID, SignName string }
		_ = json.NewDecoder(r.Body).Decode(&sent) // Aliyun's is in the query.
		arrived <- r.FormValue("TemplateCode") + sent.TemplateID + sent.SignName
		_, _ = io.WriteString(w, `{"Code":"OK","Response":{"SendStatusSet":[{"Code":"Ok"}]}}`)
	}))
	defer server.Close()
	const hongKong = "+85251234567"
	for _, c := range []struct{ sender, international, to, want string }{
		{"tencent", "8", good, "7示例"}, {"tencent", "8", hongKong, "8"}, {"tencent", "", hongKong, "7示例"},
		{"aliyun", "SMS_2", good, "SMS_1"}, {"aliyun", "SMS_2", hongKong, "SMS_2"}, {"aliyun", "", hongKong, "SMS_1"},
	} {
		settings := settingsFor(c.sender, server.URL, "right")
		settings.Tencent.InternationalTemplateID, settings.Aliyun.InternationalTemplateCode = c.international, c.international
		require.NoError(t, New(settings, time.Now).SendSMS(t.Context(), Message{To: c.to}))
		assert.Equal(t, c.want, <-arrived, c)
	}
}
