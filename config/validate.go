package config

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"authcenter/models"
)

const (
	minSecretBytes    = 32
	minProductionCost = 12
	// MaxPasswordLength is in characters.
	MaxPasswordLength = 256
)

// validate also puts values into the form that the program compares, and fills
// in the defaults that depend on other settings.
func (c *Config) validate(found *problems) {
	c.Server.validate(found)
	c.validateTLS(found)
	c.validateStore(found)
	c.JWT.validate(found)
	c.validateAccounts(found)
	c.validateDurations(found)
	for key, perMinute := range sorted(map[string]int64{
		"rate_limit.global": c.RateLimit.Global, "rate_limit.login": c.RateLimit.Login, "rate_limit.register": c.RateLimit.Register,
	}) {
		found.require(perMinute > 0, key, "must be 1 or more; to turn limits off, set rate_limit.enabled: false")
	}
	found.require(c.RateLimit.Caller >= 0, "rate_limit.caller", "must be 0, for five times rate_limit.global, or more")
	found.require(c.Performance.WorkMemoryMB >= 48 && c.Performance.WorkMemoryMB <= 1<<20, "performance.work_memory_mb", "must be from 48 to 1048576")
	found.require(c.Performance.WorkWait > 0, "performance.work_wait", "must be longer than 0s")
	for i, allowed := range c.CORS.AllowedOrigins {
		origin, ok := OriginOf(allowed)
		_, host, _ := strings.Cut(strings.TrimSuffix(allowed, "/"), "://")
		found.require(ok && !strings.ContainsAny(host, "*/?#@"), "cors.allowed_origins", "must hold exact origins such as https://app.example.com, without a path or a wildcard")
		c.CORS.AllowedOrigins[i] = origin
	}
	found.oneOf("log.level", c.Log.Level, "debug", "info", "warn", "error")
	found.oneOf("locale", c.Locale, "en", models.Chinese)
	c.validateSSO(found)
	c.validateSignIn(found)
	c.validateKnowledge(found)
	c.validateIntegration(found)
	c.validateBackup(found)
	c.validateWatch(found)
	if c.Server.Production() {
		c.validateProduction(found)
	}
}

// A sub-path goes into cookies, links and pages as it is.
var subPath = regexp.MustCompile(`^(/[\w~-][\w.~-]*)*$`)

func (s *Server) validate(found *problems) {
	found.oneOf("server.mode", s.Mode, "development", "production")
	found.require(s.Port >= 1 && s.Port <= 65535, "server.port", "must be from 1 to 65535")
	if s.PublicURL = strings.TrimRight(s.PublicURL, "/"); s.PublicURL != "" {
		_, ok := OriginOf(s.PublicURL)
		// It is the issuer too, which clients compare with what they were given.
		origin, _ := typedOriginOf(s.PublicURL)
		public, _ := url.Parse(s.PublicURL)
		if ok && !strings.ContainsAny(s.PublicURL, "?#@%") && subPath.MatchString(public.Path) {
			s.PublicURL = origin + public.Path
		} else {
			found.add("server.public_url", "must be an address such as https://auth.example.com or https://example.com/auth")
		}
	}
	found.require(s.MaxConnections >= 1, "server.max_connections", "must be 1 or more")
}

func (c *Config) validateStore(found *problems) {
	uri := string(c.MongoDB.URI)
	if uri != "" {
		c.validateURI(uri, found)
	}
	found.require(uri == "" || !c.Embedded.Enabled, "embedded.enabled", "cannot be true while mongodb.uri is set: choose one store")
	found.require(len(c.MongoDB.Database) < 64 && !strings.ContainsAny(c.MongoDB.Database, `/\. "$*<>:|?`),
		"mongodb.database", `must be under 64 bytes, without spaces or any of /\."$*<>:|?`)
	found.require(c.MongoDB.MaxPoolSize > 0, "mongodb.max_pool_size", "must be 1 or more")
	found.require(c.MongoDB.MinPoolSize <= c.MongoDB.MaxPoolSize, "mongodb.min_pool_size", "must not exceed mongodb.max_pool_size")
}

// validateURI quotes nothing of the URI, which holds a password.
func (c *Config) validateURI(uri string, found *problems) {
	scheme, rest, _ := strings.Cut(uri, "://")
	found.require(scheme == "mongodb" || scheme == "mongodb+srv", "mongodb.uri", "must begin with mongodb:// or mongodb+srv://")
	rest, options, _ := strings.Cut(rest, "?")
	c.validatePool(options, found)
	servers, database, _ := strings.Cut(rest, "/")
	// The driver would take a part of such a password for a host, look it up, and print it.
	found.require(strings.Count(servers, "@") <= 1 && !strings.Contains(database, "@"),
		"mongodb.uri", "has @ or / in its user name or password: write them as %%40 and %%2F")
	if !slices.Contains([]string{"", "admin", c.MongoDB.Database}, database) {
		c.Warnings = append(c.Warnings, "the database named in mongodb.uri is used only to authenticate: the data is in "+c.MongoDB.Database+", which mongodb.database sets")
	}
}

var poolOption = regexp.MustCompile(`(?i)(?:^|[&;])(min|max)PoolSize=(\d+)`)

// validatePool covers the URI's own pool sizes, which override the settings. The driver's refusal could not be shown.
func (c *Config) validatePool(options string, found *problems) {
	sizes, given := map[string]uint64{"min": c.MongoDB.MinPoolSize, "max": c.MongoDB.MaxPoolSize}, poolOption.FindAllStringSubmatch(options, -1)
	for _, option := range given {
		sizes[strings.ToLower(option[1])], _ = strconv.ParseUint(option[2], 10, 64) // Too many digits give the largest number.
	}
	found.require(len(given) == 0 || sizes["max"] == 0 || sizes["min"] <= sizes["max"], "mongodb.uri",
		"leaves the pool with at most %d connections but at least %d: take maxPoolSize and minPoolSize out of it, and set mongodb.max_pool_size and mongodb.min_pool_size",
		sizes["max"], sizes["min"])
}

func (j *JWT) validate(found *problems) {
	found.oneOf("jwt.algorithm", j.Algorithm, "ES256", "RS256")
	found.require(len(j.Issuer) <= 256, "jwt.issuer", "must be at most 256 bytes")
	found.require(j.RefreshGrace >= 0 && j.RefreshGrace <= 5*time.Minute, "jwt.refresh_grace", "must be from 0s to 5m")
	found.require(j.KeyRotation == 0 || j.KeyRotation >= time.Hour, "jwt.key_rotation", "must be at least 1h, or 0 to turn scheduled rotation off")
	if j.PrivateKeyPath != "" {
		_, err := j.PrivateKey()
		found.require(err == nil, "jwt.private_key_path", "%v", err)
	}
}

func (c *Config) validateAccounts(found *problems) {
	security := c.Security
	found.require(security.MaxLoginAttempts >= 1, "security.max_login_attempts", "must be 1 or more")
	found.require(security.PasswordMinLength >= 6 && security.PasswordMinLength <= MaxPasswordLength,
		"security.password_min_length", "must be from 6 to %d", MaxPasswordLength)
	found.require(security.BcryptCost >= 4 && security.BcryptCost <= 16, "security.bcrypt_cost", "must be from 4 to 16")
	found.require(security.SessionIdleTimeout == 0 || security.SessionIdleTimeout >= 4*time.Second, "security.session_idle_timeout", "must be at least 4s, or 0 for none")
	found.require(security.MaxSessionsPerUser >= 0, "security.max_sessions_per_user", "must be 1 or more, or 0 for no limit")

	if c.Registration.Mode == "" {
		c.Registration.Mode = RegistrationOpen
		if c.Server.Production() {
			c.Registration.Mode = RegistrationVerified
		}
	}
	found.oneOf("registration.mode", c.Registration.Mode, RegistrationOpen, RegistrationVerified, RegistrationClosed)
	for i, domain := range c.Registration.EmailDomains {
		address, err := models.CleanEmail("x@" + strings.TrimPrefix(domain, "@"))
		found.require(err == nil && !strings.Contains(domain, "*"), "registration.email_domains", "must hold whole domains such as example.com")
		c.Registration.EmailDomains[i] = strings.TrimPrefix(address, "x@")
	}

	var err error
	c.Admin.Username, err = models.CleanUsername(c.Admin.Username)
	found.require(err == nil, "admin.username", "%v", err)
	c.Admin.Email, err = models.Optional(models.CleanEmail)(c.Admin.Email)
	found.require(err == nil, "admin.email", "%v", err)
}

func (c *Config) validateDurations(found *problems) {
	for key, duration := range sorted(map[string]time.Duration{
		"server.request_timeout":            c.Server.RequestTimeout,
		"server.shutdown_timeout":           c.Server.ShutdownTimeout,
		"mongodb.timeout":                   c.MongoDB.Timeout,
		"jwt.access_token_expire":           c.JWT.AccessTokenExpire,
		"jwt.refresh_token_expire":          c.JWT.RefreshTokenExpire,
		"jwt.session_max_age":               c.JWT.SessionMaxAge,
		"security.lockout_duration":         c.Security.LockoutDuration,
		"security.session_cleanup_interval": c.Security.SessionCleanupInterval,
		"security.max_staleness":            c.Security.MaxStaleness,
		"performance.max_query_time":        c.Performance.MaxQueryTime,
	}) {
		found.require(duration >= time.Second, key, "must be at least 1s")
	}
}

func (c *Config) validateProduction(found *problems) {
	found.require(strings.HasPrefix(c.Server.PublicURL, "https://"), "server.public_url",
		"production needs the https address that users reach: set it, or AUTHCENTER_SERVER_PUBLIC_URL")
	found.require(len(c.JWT.Secret) >= minSecretBytes, "jwt.secret",
		"production needs %d bytes or more: set JWT_SECRET to the output of `openssl rand -hex 32`", minSecretBytes)
	found.require(c.Security.BcryptCost >= minProductionCost, "security.bcrypt_cost", "production needs %d or more", minProductionCost)
	found.require(c.MongoDB.URI != "" || c.Embedded.Enabled, "mongodb.uri",
		"production needs a store: set MONGODB_URI, or embedded.enabled: true to keep the data in data_dir")
	if c.Server.TLS.CertFile == "" && len(c.Server.TrustedProxies) == 0 {
		c.Warnings = append(c.Warnings, "production refuses plain HTTP, so only the probes will answer: set server.tls, or list the TLS proxy in server.trusted_proxies")
	}
}

// sorted ranges over a map in key order, so that problems are listed in a stable order.
func sorted[V any](values map[string]V) func(yield func(string, V) bool) {
	return func(yield func(string, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(values)) {
			if !yield(key, values[key]) {
				return
			}
		}
	}
}
