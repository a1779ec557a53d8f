package config

import (
	"slices"
	"strings"
	"time"

	"authcenter/models"
)

// SMS covers phone numbers and the codes sent to them.
type SMS struct {
	DefaultRegion   string        `mapstructure:"default_region"`
	AllowedRegions  []string      `mapstructure:"allowed_regions"`
	CodeExpire      time.Duration `mapstructure:"code_expire"`
	ResendWait      time.Duration `mapstructure:"resend_wait"`
	DailyPerNumber  int64         `mapstructure:"daily_per_number"`
	DailyPerAddress int64         `mapstructure:"daily_per_address"`
	// Sender names one of the sections below, or is empty.
	Sender  string     `mapstructure:"sender"`
	Aliyun  AliyunSMS  `mapstructure:"aliyun"`
	Tencent TencentSMS `mapstructure:"tencent"`
	Twilio  TwilioSMS  `mapstructure:"twilio"`
	Webhook WebhookSMS `mapstructure:"webhook"`
}

// AliyunSMS is an account at Aliyun. Its template has one variable, code.
type AliyunSMS struct {
	URL             string `mapstructure:"url"`
	AccessKeyID     string `mapstructure:"access_key_id"`
	AccessKeySecret Secret `mapstructure:"access_key_secret"`
	SignName        string `mapstructure:"sign_name"`
	TemplateCode    string `mapstructure:"template_code"`
	// InternationalTemplateCode, if set, is for numbers outside mainland China.
	InternationalTemplateCode string `mapstructure:"international_template_code"`
}

// TencentSMS is an account at Tencent Cloud. Its template has one variable, the code.
type TencentSMS struct {
	URL        string `mapstructure:"url"`
	SecretID   string `mapstructure:"secret_id"`
	SecretKey  Secret `mapstructure:"secret_key"`
	Region     string `mapstructure:"region"`
	AppID      string `mapstructure:"app_id"`
	SignName   string `mapstructure:"sign_name"`
	TemplateID string `mapstructure:"template_id"`
	// InternationalTemplateID, if set, is for numbers outside mainland China. Their signature is optional.
	InternationalTemplateID string `mapstructure:"international_template_id"`
	InternationalSignName   string `mapstructure:"international_sign_name"`
}

// TwilioSMS is an account at Twilio.
type TwilioSMS struct {
	URL        string `mapstructure:"url"`
	AccountSID string `mapstructure:"account_sid"`
	AuthToken  Secret `mapstructure:"auth_token"`
	// From is a number, or the SID of a messaging service.
	From string `mapstructure:"from"`
}

// WebhookSMS is a gateway of the operator's own.
type WebhookSMS struct {
	URL    string `mapstructure:"url"`
	Secret Secret `mapstructure:"secret"`
}

func smsDefaults() SMS {
	return SMS{
		DefaultRegion: "CN", CodeExpire: 5 * time.Minute, ResendWait: time.Minute, DailyPerNumber: 10, DailyPerAddress: 200,
		Aliyun:  AliyunSMS{URL: "https://dysmsapi.aliyuncs.com"},
		Tencent: TencentSMS{URL: "https://sms.tencentcloudapi.com", Region: "ap-guangzhou"},
		Twilio:  TwilioSMS{URL: "https://api.twilio.com"},
	}
}

func (c *Config) validateSMS(found *problems) {
	sms := &c.SMS
	sms.DefaultRegion = strings.ToUpper(sms.DefaultRegion)
	found.require(models.KnownRegion(sms.DefaultRegion), "sms.default_region", "must be a two-letter country code such as CN")
	for i, region := range sms.AllowedRegions {
		sms.AllowedRegions[i] = strings.ToUpper(region)
		found.require(region == Any || models.KnownRegion(sms.AllowedRegions[i]), "sms.allowed_regions", `must hold two-letter country codes such as CN, or "*"`)
	}
	if len(sms.AllowedRegions) == 0 {
		// Messages abroad are how toll fraud earns its money, so a real sender starts closed.
		sms.AllowedRegions = []string{sms.DefaultRegion}
		if sms.Sender == "" {
			sms.AllowedRegions = []string{Any}
		}
	}
	found.require(sms.CodeExpire >= time.Second && sms.CodeExpire <= 30*time.Minute, "sms.code_expire", "must be from 1s to 30m")
	found.require(sms.ResendWait >= 0 && sms.ResendWait <= time.Hour, "sms.resend_wait", "must be from 0s to 1h")
	found.require(sms.DailyPerNumber > 0, "sms.daily_per_number", "must be 1 or more")
	found.require(sms.DailyPerAddress > 0, "sms.daily_per_address", "must be 1 or more")
	if sms.Sender == "" {
		return
	}
	needed, known := sms.senderSettings()[sms.Sender]
	if !known {
		found.add("sms.sender", "must be one of aliyun, tencent, twilio, webhook")
		return
	}
	requireAll(found, "sms."+sms.Sender, "when sms.sender is "+sms.Sender, needed)
	c.requireService(found, "sms."+sms.Sender+".url", needed["url"])
	mixed := slices.Contains(sms.AllowedRegions, Any) || len(sms.AllowedRegions) > 1 && slices.Contains(sms.AllowedRegions, "CN")
	if mixed && sms.Sender == "tencent" && sms.Tencent.InternationalTemplateID == "" {
		c.Warnings = append(c.Warnings, "sms.allowed_regions goes beyond mainland China, which takes a template of its own: set sms.tencent.international_template_id")
	}
}

func (s *SMS) senderSettings() map[string]map[string]string {
	return map[string]map[string]string{
		"aliyun": {
			"url": s.Aliyun.URL, "access_key_id": s.Aliyun.AccessKeyID, "access_key_secret": string(s.Aliyun.AccessKeySecret),
			"sign_name": s.Aliyun.SignName, "template_code": s.Aliyun.TemplateCode,
		},
		"tencent": {
			"url": s.Tencent.URL, "secret_id": s.Tencent.SecretID, "secret_key": string(s.Tencent.SecretKey),
			"app_id": s.Tencent.AppID, "sign_name": s.Tencent.SignName, "template_id": s.Tencent.TemplateID,
		},
		"twilio":  {"url": s.Twilio.URL, "account_sid": s.Twilio.AccountSID, "auth_token": string(s.Twilio.AuthToken), "from": s.Twilio.From},
		"webhook": {"url": s.Webhook.URL, "secret": string(s.Webhook.Secret)},
	}
}
