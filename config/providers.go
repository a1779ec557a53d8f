package config

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// Provider is an outside service that people sign in with.
type Provider struct {
	// Name is in the provider's addresses and in users' identities. It defaults to Type.
	Name         string `mapstructure:"name"`
	Type         string `mapstructure:"type"`
	DisplayName  string `mapstructure:"display_name"`
	ClientID     string `mapstructure:"client_id"`
	ClientSecret Secret `mapstructure:"client_secret"`
	AgentID      string `mapstructure:"agent_id"`
	// Organization, if set, is the one DingTalk corp id or Google hosted domain that may enter.
	Organization string `mapstructure:"organization"`
	Issuer       string `mapstructure:"issuer"`
	LoginURL     string `mapstructure:"login_url"`
	APIURL       string `mapstructure:"api_url"`
	// IgnoreEmail is for a provider whose word on e-mail addresses is not to be taken.
	IgnoreEmail bool `mapstructure:"ignore_email"`
	// RedirectURIs are the callbacks of the operator's own front ends.
	RedirectURIs []string `mapstructure:"redirect_uris"`
}

var providerDefaults = map[string]Provider{
	"wechat":   {DisplayName: "WeChat", LoginURL: "https://open.weixin.qq.com", APIURL: "https://api.weixin.qq.com"},
	"dingtalk": {DisplayName: "DingTalk", LoginURL: "https://login.dingtalk.com", APIURL: "https://api.dingtalk.com"},
	"wecom":    {DisplayName: "WeCom", LoginURL: "https://login.work.weixin.qq.com", APIURL: "https://qyapi.weixin.qq.com"},
	"feishu":   {DisplayName: "Feishu", LoginURL: "https://accounts.feishu.cn", APIURL: "https://open.feishu.cn"},
	"github":   {DisplayName: "GitHub", LoginURL: "https://github.com", APIURL: "https://api.github.com"},
	"google":   {DisplayName: "Google", Issuer: "https://accounts.google.com"},
	"oidc":     {},
}

var providerName = regexp.MustCompile(`^[a-z][a-z0-9-]{0,31}$`)

var sharedEntraIssuer = regexp.MustCompile(`(?i)^https://login\.[a-z.]*(microsoftonline|windows|chinacloudapi)\.[a-z]+/(common|organizations|consumers)(/|$)`)

func (c *Config) validateProviders(found *problems) {
	named := map[string]bool{}
	for i := range c.Providers {
		p, key := &c.Providers[i], fmt.Sprintf("providers[%d]", i)
		defaults, known := providerDefaults[p.Type]
		if !known {
			found.add(key+".type", "must be one of wechat, dingtalk, wecom, feishu, github, google, oidc")
			continue
		}
		p.Name = cmp.Or(p.Name, p.Type)
		p.DisplayName = cmp.Or(p.DisplayName, defaults.DisplayName, p.Name)
		found.require(providerName.MatchString(p.Name), key+".name", "must be up to 32 lower-case letters, digits and hyphens, beginning with a letter")
		found.require(!named[p.Name], key+".name", "is that of an earlier provider")
		named[p.Name] = true
		requireAll(found, key, "for a provider", map[string]string{"client_id": p.ClientID, "client_secret": string(p.ClientSecret)})
		found.require((p.AgentID != "") == (p.Type == "wecom"), key+".agent_id", "is required for wecom, and only there")
		found.require(p.Organization == "" || p.Type == "dingtalk" || p.Type == "google", key+".organization", "works only for dingtalk and google")
		c.validateProviderAddresses(found, key, p, defaults)
	}
}

func (c *Config) validateProviderAddresses(found *problems, key string, p *Provider, defaults Provider) {
	for _, callback := range p.RedirectURIs {
		parsed, err := url.Parse(callback)
		found.require(err == nil && parsed.IsAbs() && parsed.Fragment == "", key+".redirect_uris", "must hold whole addresses without a fragment")
	}
	if defaults.APIURL == "" {
		p.Issuer = cmp.Or(p.Issuer, defaults.Issuer)
		c.requireService(found, key+".issuer", p.Issuer)
		if sharedEntraIssuer.MatchString(p.Issuer) {
			c.Warnings = append(c.Warnings, key+".issuer cannot work, because Entra ID issues each token in the name of one directory: "+
				"put your directory (tenant) ID in place of common, organizations or consumers")
		}
		found.require(p.LoginURL+p.APIURL == "", key, "takes its addresses from issuer, not from login_url and api_url")
		return
	}
	found.require(p.Issuer == "", key+".issuer", "works only for google and oidc")
	p.LoginURL, p.APIURL = strings.TrimRight(cmp.Or(p.LoginURL, defaults.LoginURL), "/"), strings.TrimRight(cmp.Or(p.APIURL, defaults.APIURL), "/")
	c.requireService(found, key+".login_url", p.LoginURL)
	c.requireService(found, key+".api_url", p.APIURL)
}
