package config

import (
	"net"
	"os"
	"slices"
	"time"

	"authcenter/models"
)

// WatchSettings are the sections of audit, threat detection, metrics and traces.
type WatchSettings struct {
	Audit   Audit   `mapstructure:"audit"`
	Threats Threats `mapstructure:"threats"`
	Metrics Metrics `mapstructure:"metrics"`
	Tracing Tracing `mapstructure:"tracing"`
}

// Audit says what is recorded and for how long.
type Audit struct {
	// Decisions is "denied" or "all".
	Decisions string    `mapstructure:"decisions"`
	Retention Retention `mapstructure:"retention"`
}

// Retention is how long each kind of event is kept; 0 is for ever.
type Retention struct {
	Changes   time.Duration `mapstructure:"changes"`
	SignIns   time.Duration `mapstructure:"sign_ins"`
	Tokens    time.Duration `mapstructure:"tokens"`
	Denials   time.Duration `mapstructure:"denials"`
	Decisions time.Duration `mapstructure:"decisions"`
}

// ByKind gives each kind's retention.
func (r Retention) ByKind() map[models.AuditKind]time.Duration {
	return map[models.AuditKind]time.Duration{
		models.AuditChanges: r.Changes, models.AuditSignIns: r.SignIns, models.AuditTokens: r.Tokens,
		models.AuditDenials: r.Denials, models.AuditDecisions: r.Decisions,
	}
}

// Threats holds the detection rules and where their notices go.
type Threats struct {
	MailTo    []string `mapstructure:"mail_to"`
	Webhook   Webhook  `mapstructure:"webhook"`
	GeoIPFile string   `mapstructure:"geoip_file"`

	BruteForce       CountingRule `mapstructure:"brute_force"`
	PasswordSpraying CountingRule `mapstructure:"password_spraying"`
	RefreshReuse     Rule         `mapstructure:"refresh_reuse"`
	NewDevice        Rule         `mapstructure:"new_device"`
	ImpossibleTravel TravelRule   `mapstructure:"impossible_travel"`
	UnusualHour      HourRule     `mapstructure:"unusual_hour"`
	AdminGrant       Rule         `mapstructure:"admin_grant"`
}

// Webhook is an address that is posted to, and the secret that signs each post.
type Webhook struct {
	URL    Secret `mapstructure:"url"`
	Secret Secret `mapstructure:"secret"`
}

// Rule is what every detection rule has.
type Rule struct {
	Enabled  bool            `mapstructure:"enabled"`
	Severity models.Severity `mapstructure:"severity"`
	Respond  []string        `mapstructure:"respond"`
}

// The values of a rule's respond.
const (
	RespondMail        = "mail"
	RespondWebhook     = "webhook"
	RespondNotifyUser  = "notify_user"
	RespondSignIn      = "demand_sign_in"
	RespondEndSessions = "end_sessions"
)

// CountingRule fires when a count reaches Threshold within Window.
type CountingRule struct {
	Rule      `mapstructure:",squash"`
	Threshold int64         `mapstructure:"threshold"`
	Window    time.Duration `mapstructure:"window"`
}

// TravelRule fires when two sign-ins lie further apart than anyone could travel.
type TravelRule struct {
	Rule        `mapstructure:",squash"`
	MaxSpeed    float64 `mapstructure:"max_speed_kmh"`
	MinDistance float64 `mapstructure:"min_distance_km"`
}

// HourRule fires on a sign-in at a time of day that is new for the user, once it has seen MinSignIns of theirs.
type HourRule struct {
	Rule       `mapstructure:",squash"`
	MinSignIns int64 `mapstructure:"min_sign_ins"`
}

// Of gives the common settings of a rule.
func (t Threats) Of(rule models.Rule) Rule {
	return map[models.Rule]Rule{
		models.BruteForce: t.BruteForce.Rule, models.PasswordSpraying: t.PasswordSpraying.Rule, models.RefreshReuse: t.RefreshReuse,
		models.NewDevice: t.NewDevice, models.ImpossibleTravel: t.ImpossibleTravel.Rule, models.UnusualHour: t.UnusualHour.Rule,
		models.AdminGrant: t.AdminGrant,
	}[rule]
}

// Metrics says who may read the Prometheus metrics. With neither set, nobody may.
type Metrics struct {
	Listen string `mapstructure:"listen"`
	Token  Secret `mapstructure:"token"`
	// Profiling adds /debug/pprof/ to Listen.
	Profiling bool `mapstructure:"profiling"`
}

// Tracing sends traces over OTLP/HTTP when Endpoint is set.
type Tracing struct {
	Endpoint      string  `mapstructure:"endpoint"`
	Authorization Secret  `mapstructure:"authorization"`
	SampleRatio   float64 `mapstructure:"sample_ratio"`
}

const minTokenLength = 16

func watchDefaults() WatchSettings {
	rule := func(severity models.Severity) Rule { return Rule{Enabled: true, Severity: severity} }
	return WatchSettings{
		Audit: Audit{Decisions: "denied", Retention: Retention{
			SignIns: 365 * models.Day, Tokens: 180 * models.Day, Denials: 365 * models.Day, Decisions: 30 * models.Day,
		}},
		Threats: Threats{
			BruteForce:       CountingRule{Rule: rule(models.Medium), Threshold: 5, Window: 10 * time.Minute},
			PasswordSpraying: CountingRule{Rule: rule(models.High), Threshold: 10, Window: 10 * time.Minute},
			RefreshReuse:     rule(models.High),
			NewDevice:        rule(models.Low),
			ImpossibleTravel: TravelRule{Rule: rule(models.High), MaxSpeed: 1000, MinDistance: 500},
			UnusualHour:      HourRule{Rule: rule(models.Low), MinSignIns: 20},
			AdminGrant:       rule(models.High),
		},
		Tracing: Tracing{SampleRatio: 1},
	}
}

func (c *Config) validateWatch(found *problems) {
	found.oneOf("audit.decisions", c.Audit.Decisions, "denied", "all")
	for _, kind := range []models.AuditKind{models.AuditChanges, models.AuditSignIns, models.AuditTokens, models.AuditDenials, models.AuditDecisions} {
		kept := c.Audit.Retention.ByKind()[kind]
		found.require(kept == 0 || kept >= models.Day, "audit.retention."+string(kind), "must be at least 24h, or 0s for ever")
	}
	c.validateThreats(found)
	if c.Metrics.Listen != "" {
		_, _, err := net.SplitHostPort(c.Metrics.Listen)
		found.require(err == nil, "metrics.listen", "must be a host and a port, such as 127.0.0.1:9464")
	}
	found.require(!c.Metrics.Profiling || c.Metrics.Listen != "", "metrics.profiling", "needs metrics.listen")
	found.require(c.Metrics.Token == "" || len(c.Metrics.Token) >= minTokenLength, "metrics.token", "must be %d bytes or more", minTokenLength)
	_, web := OriginOf(c.Tracing.Endpoint)
	found.require(web || c.Tracing.Endpoint == "", "tracing.endpoint", "must be an address such as http://localhost:4318")
	found.require(c.Tracing.SampleRatio >= 0 && c.Tracing.SampleRatio <= 1, "tracing.sample_ratio", "must be from 0 to 1")
}

func (c *Config) validateThreats(found *problems) {
	threats := &c.Threats
	for i, address := range threats.MailTo {
		var err error
		threats.MailTo[i], err = models.CleanEmail(address)
		found.require(err == nil, "threats.mail_to", "must hold e-mail addresses")
	}
	if threats.Webhook.URL != "" {
		_, web := OriginOf(string(threats.Webhook.URL))
		found.require(web, "threats.webhook.url", "must be an http or https address")
		found.require(len(threats.Webhook.Secret) >= minTokenLength, "threats.webhook.secret", "must be %d bytes or more", minTokenLength)
	}
	if threats.GeoIPFile != "" {
		_, err := os.Stat(threats.GeoIPFile)
		found.require(err == nil, "threats.geoip_file", "%v", err)
	}
	mailing := c.Mail.SMTP.Host != "" || !c.Server.Production()
	for _, name := range models.Rules() {
		rule, key := threats.Of(name), "threats."+string(name)
		found.oneOf(key+".severity", string(rule.Severity), string(models.Low), string(models.Medium), string(models.High), string(models.Critical))
		for _, response := range rule.Respond {
			found.oneOf(key+".respond", response, RespondMail, RespondWebhook, RespondNotifyUser, RespondSignIn, RespondEndSessions)
			found.require(response != RespondMail || len(threats.MailTo) > 0, key+".respond", "mail needs threats.mail_to")
			found.require(mailing || response != RespondMail && response != RespondNotifyUser, key+".respond", "%s needs mail.smtp.host", response)
			found.require(response != RespondWebhook || threats.Webhook.URL != "", key+".respond", "webhook needs threats.webhook.url")
			found.require(name != models.PasswordSpraying || slices.Contains([]string{RespondMail, RespondWebhook}, response),
				key+".respond", "can only be mail or webhook: the rule is about no single account")
		}
	}
	for key, rule := range sorted(map[string]CountingRule{"threats.brute_force": threats.BruteForce, "threats.password_spraying": threats.PasswordSpraying}) {
		found.require(rule.Threshold >= 2, key+".threshold", "must be 2 or more")
		found.require(rule.Window >= time.Second, key+".window", "must be at least 1s")
	}
	found.require(threats.ImpossibleTravel.MaxSpeed > 0, "threats.impossible_travel.max_speed_kmh", "must be above 0")
	found.require(threats.ImpossibleTravel.MinDistance >= 0, "threats.impossible_travel.min_distance_km", "must be 0 or more")
	found.require(threats.UnusualHour.MinSignIns >= 1, "threats.unusual_hour.min_sign_ins", "must be 1 or more")
}
