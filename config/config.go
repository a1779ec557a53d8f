// Package config loads and checks the settings. A setting is a field below:
// its key is the path of mapstructure tags, and Defaults gives its default.
package config

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"time"
	"unicode"

	"golang.org/x/net/idna"
)

// Secret is a setting that is never printed, and that can come from a file.
type Secret string

// Format hides the value from every fmt verb.
func (Secret) Format(f fmt.State, _ rune) { _, _ = f.Write([]byte("[secret]")) }

// Config is every setting. config.yaml describes each.
type Config struct {
	Server       Server       `mapstructure:"server"`
	MongoDB      MongoDB      `mapstructure:"mongodb"`
	Embedded     Embedded     `mapstructure:"embedded"`
	DataDir      string       `mapstructure:"data_dir"`
	JWT          JWT          `mapstructure:"jwt"`
	Security     Security     `mapstructure:"security"`
	Registration Registration `mapstructure:"registration"`
	RateLimit    RateLimit    `mapstructure:"rate_limit"`
	CORS         CORS         `mapstructure:"cors"`
	Performance  Performance  `mapstructure:"performance"`
	Admin        Admin        `mapstructure:"admin"`
	Log          Log          `mapstructure:"log"`
	Locale       string       `mapstructure:"locale"`

	SSOSettings         `mapstructure:",squash"`
	SignInSettings      `mapstructure:",squash"`
	KnowledgeSettings   `mapstructure:",squash"`
	IntegrationSettings `mapstructure:",squash"`
	WatchSettings       `mapstructure:",squash"`
	BackupSettings      `mapstructure:",squash"`

	// Warnings are about settings that are allowed but probably not meant.
	Warnings []string `mapstructure:"-"`
}

// Server is how the program listens and how it is reached.
type Server struct {
	Host            string         `mapstructure:"host"`
	Port            int            `mapstructure:"port"`
	Mode            string         `mapstructure:"mode"`
	PublicURL       string         `mapstructure:"public_url"`
	TrustedProxies  []netip.Prefix `mapstructure:"trusted_proxies"`
	CountryHeader   string         `mapstructure:"country_header"`
	TLS             TLS            `mapstructure:"tls"`
	MaxConnections  int            `mapstructure:"max_connections"`
	RequestTimeout  time.Duration  `mapstructure:"request_timeout"`
	ShutdownTimeout time.Duration  `mapstructure:"shutdown_timeout"`
}

// TLS makes the program serve HTTPS itself.
type TLS struct {
	CertFile string `mapstructure:"cert_file"`
	KeyFile  string `mapstructure:"key_file"`
}

// MongoDB selects the MongoDB store when URI is set.
type MongoDB struct {
	URI            Secret        `mapstructure:"uri"`
	Database       string        `mapstructure:"database"`
	MaxPoolSize    uint64        `mapstructure:"max_pool_size"`
	MinPoolSize    uint64        `mapstructure:"min_pool_size"`
	Timeout        time.Duration `mapstructure:"timeout"`
	SecondaryReads bool          `mapstructure:"secondary_reads"`
}

// Embedded confirms that production is meant to run on the embedded store.
type Embedded struct {
	Enabled bool `mapstructure:"enabled"`
}

// JWT covers tokens, their keys and the sessions behind them.
type JWT struct {
	Secret             Secret        `mapstructure:"secret"`
	PreviousSecrets    []Secret      `mapstructure:"previous_secrets"`
	Algorithm          string        `mapstructure:"algorithm"`
	Issuer             string        `mapstructure:"issuer"`
	PrivateKeyPath     string        `mapstructure:"private_key_path"`
	KeyRotation        time.Duration `mapstructure:"key_rotation"`
	AccessTokenExpire  time.Duration `mapstructure:"access_token_expire"`
	RefreshTokenExpire time.Duration `mapstructure:"refresh_token_expire"`
	RefreshGrace       time.Duration `mapstructure:"refresh_grace"`
	SessionMaxAge      time.Duration `mapstructure:"session_max_age"`
}

// Security covers passwords, lockout and how stale memory may be.
type Security struct {
	MaxLoginAttempts       int           `mapstructure:"max_login_attempts"`
	LockoutDuration        time.Duration `mapstructure:"lockout_duration"`
	PasswordMinLength      int           `mapstructure:"password_min_length"`
	BcryptCost             int           `mapstructure:"bcrypt_cost"`
	SessionCleanupInterval time.Duration `mapstructure:"session_cleanup_interval"`
	MaxStaleness           time.Duration `mapstructure:"max_staleness"`
	SessionIdleTimeout     time.Duration `mapstructure:"session_idle_timeout"`
	MaxSessionsPerUser     int           `mapstructure:"max_sessions_per_user"`
}

// The values of registration.mode.
const (
	RegistrationOpen     = "open"
	RegistrationVerified = "verified"
	RegistrationClosed   = "closed"
)

// Registration says who may make themselves an account.
type Registration struct {
	Mode         string   `mapstructure:"mode"`
	EmailDomains []string `mapstructure:"email_domains"`
}

// RateLimit is in requests a minute. Caller is for each signed-in user or application, and the rest for each address.
type RateLimit struct {
	Enabled  bool  `mapstructure:"enabled"`
	Global   int64 `mapstructure:"global"`
	Login    int64 `mapstructure:"login"`
	Register int64 `mapstructure:"register"`
	// Caller is five times Global if it is 0.
	Caller int64          `mapstructure:"caller"`
	Exempt []netip.Prefix `mapstructure:"exempt"`
}

// CORS lists the other origins whose pages may call the API.
type CORS struct {
	AllowedOrigins []string `mapstructure:"allowed_origins"`
}

// Performance trades features for speed.
type Performance struct {
	EnableTextSearch     bool          `mapstructure:"enable_text_search"`
	CacheUserPermissions bool          `mapstructure:"cache_user_permissions"`
	MaxQueryTime         time.Duration `mapstructure:"max_query_time"`
	WorkMemoryMB         int64         `mapstructure:"work_memory_mb"`
	WorkWait             time.Duration `mapstructure:"work_wait"`
}

// Admin is the first account of an empty store.
type Admin struct {
	Username string `mapstructure:"username"`
	Email    string `mapstructure:"email"`
	Password Secret `mapstructure:"password"`
}

// Log covers the JSON log.
type Log struct {
	Level string `mapstructure:"level"`
}

// Defaults are the settings when nothing is set.
func Defaults() *Config {
	return &Config{
		Server: Server{
			Host: "127.0.0.1", Port: 8080, Mode: "development", MaxConnections: 20_000, RequestTimeout: 30 * time.Second, ShutdownTimeout: 20 * time.Second,
		},
		MongoDB: MongoDB{Database: "auth_center", MaxPoolSize: 100, MinPoolSize: 10, Timeout: 30 * time.Second},
		DataDir: "./data",
		JWT: JWT{
			Algorithm: "ES256", KeyRotation: 2160 * time.Hour, AccessTokenExpire: 15 * time.Minute,
			RefreshTokenExpire: 168 * time.Hour, RefreshGrace: 10 * time.Second, SessionMaxAge: 720 * time.Hour,
		},
		Security: Security{
			MaxLoginAttempts: 5, LockoutDuration: 30 * time.Minute, PasswordMinLength: 8, BcryptCost: 12,
			SessionCleanupInterval: time.Hour, MaxStaleness: 30 * time.Second,
		},
		RateLimit:   RateLimit{Enabled: true, Global: 1200, Login: 60, Register: 20},
		Performance: Performance{EnableTextSearch: true, CacheUserPermissions: true, MaxQueryTime: 30 * time.Second, WorkMemoryMB: 384, WorkWait: 10 * time.Second},
		Admin:       Admin{Username: "admin"},
		Log:         Log{Level: "info"},
		Locale:      "en",

		SSOSettings:         ssoDefaults(),
		SignInSettings:      signInDefaults(),
		KnowledgeSettings:   knowledgeDefaults(),
		IntegrationSettings: integrationDefaults(),
		BackupSettings:      backupDefaults(),
		WatchSettings:       watchDefaults(),
	}
}

// Production reports whether unsafe settings and plain HTTP are refused.
func (s Server) Production() bool { return s.Mode == "production" }

// URL is the public address, without a trailing slash.
func (s Server) URL() string {
	switch {
	case s.PublicURL != "":
		return s.PublicURL
	case s.TLS.CertFile != "":
		return fmt.Sprintf("https://localhost:%d", s.Port)
	}
	return fmt.Sprintf("http://localhost:%d", s.Port)
}

// BasePath is the sub-path of the public address, such as /auth, or empty.
func (s Server) BasePath() string {
	if public, err := url.Parse(s.URL()); err == nil {
		return public.Path
	}
	return ""
}

// Origin is the public address as a browser's Origin header gives it.
func (s Server) Origin() string {
	origin, _ := OriginOf(s.URL())
	return origin
}

// HTTPS reports whether clients reach the server over TLS.
func (s Server) HTTPS() bool { return strings.HasPrefix(s.URL(), "https:") }

// OriginOf gives the origin of a web address in the form that browsers send, which has the host in ASCII.
func OriginOf(address string) (string, bool) {
	origin, web := typedOriginOf(address)
	if !strings.ContainsFunc(origin, func(r rune) bool { return r > unicode.MaxASCII }) {
		return origin, web
	}
	parsed, err := url.Parse(origin)
	if err != nil {
		return "", false
	}
	host, err := idna.Lookup.ToASCII(parsed.Hostname())
	return strings.Replace(origin, parsed.Hostname(), host, 1), web && err == nil
}

// typedOriginOf is OriginOf with the host in the script that it was typed in.
func typedOriginOf(address string) (string, bool) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" {
		return "", false
	}
	defaultPort, web := map[string]string{"http": ":80", "https": ":443"}[parsed.Scheme]
	return parsed.Scheme + "://" + strings.TrimSuffix(strings.ToLower(parsed.Host), defaultPort), web
}
