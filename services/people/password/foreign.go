package password

import (
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // other systems' hashes are only verified, and then replaced
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/crypto/scrypt"

	"authcenter/models"
)

// Anyone can have a hash verified by trying to sign in, so its cost is capped:
// above the defaults of the systems that people come from, at a few seconds of one core.
const (
	maxBcryptCost = 15
	// maxPBKDF2Rounds is the iterations times the digests that make up the key.
	maxPBKDF2Rounds = 6_000_000
	maxMemoryKiB    = 128 << 10
	// maxPassesKiB is the memory times the passes over it.
	maxPassesKiB = 1 << 20
	maxLanes     = 16

	minKeyBytes, maxKeyBytes = 16, 128
	maxHashLength            = 1024
)

// A verifier checks a password against one hash of another system.
type verifier struct {
	effort
	matches func(password string) bool
}

// How many steps of other schemes take about as long as a round of bcrypt.
const pbkdf2PerRound, memoryKiBPerRound = 150, 40

const (
	bcryptForm = `(\$2[aby]\$\d\d\$[./A-Za-z0-9]{53})`
	number     = `(\d{1,9})`
	field      = `([^$]+)`
)

// foreignForms are the hashes that can be imported, each with the reader of its parts.
var foreignForms = []struct {
	pattern *regexp.Regexp
	read    func(parts []string) (*verifier, error)
}{
	{form(`(?:bcrypt\$|\{bcrypt\})?` + bcryptForm), func(p []string) (*verifier, error) { return bcryptVerifier(p[0], asTyped) }},
	{form(`bcrypt_sha256\$` + bcryptForm), func(p []string) (*verifier, error) { return bcryptVerifier(p[0], hexSHA256) }},
	// Django's salts are literal text; those of PHC strings are base64.
	{form(`pbkdf2_(sha1|sha256|sha512)`, number, field, field), func(p []string) (*verifier, error) {
		return pbkdf2Verifier(p[0], count(p[1]), []byte(p[2]), decoded(p[3]))
	}},
	{form(`\$pbkdf2(?:-(sha1|sha256|sha512))?`, `(?:i=)?`+number+`(?:,l=\d+)?`, field, field), func(p []string) (*verifier, error) {
		return pbkdf2Verifier(p[0], count(p[1]), decoded(p[2]), decoded(p[3]))
	}},
	{form(`(?:argon2)?\$argon2(id|i)`, `v=19`, `m=`+number+`,t=`+number+`,p=`+number, field, field), func(p []string) (*verifier, error) {
		return argon2Verifier(p[0], count(p[1]), count(p[2]), count(p[3]), decoded(p[4]), decoded(p[5]))
	}},
	{form(`scrypt`, number, field, number, number, field), func(p []string) (*verifier, error) {
		return scryptVerifier(count(p[0]), count(p[2]), count(p[3]), []byte(p[1]), decoded(p[4]))
	}},
}

func form(fields ...string) *regexp.Regexp {
	return regexp.MustCompile("^" + strings.Join(fields, `\$`) + "$")
}

var (
	errUnknownForm = models.Say("is cut short, or is not a bcrypt ($2a$, $2b$, $2y$), PBKDF2, Argon2 (i or id, version 19) or Django scrypt hash")
	errDamagedHash = models.Say("is damaged: its salt, key or cost is not valid")
)

func readForeign(stored string) (*verifier, error) {
	if len(stored) > maxHashLength {
		return nil, errUnknownForm
	}
	for _, known := range foreignForms {
		if parts := known.pattern.FindStringSubmatch(stored); parts != nil {
			return known.read(parts[1:])
		}
	}
	return nil, errUnknownForm
}

// count reads digits that a pattern has matched.
func count(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// decoded reads base64, padded or not, and with passlib's dot for the plus. It is nil if that fails.
func decoded(text string) []byte {
	raw, err := base64.RawStdEncoding.Strict().DecodeString(strings.ReplaceAll(strings.TrimRight(text, "="), ".", "+"))
	if err != nil {
		return nil
	}
	return raw
}

func asTyped(password string) []byte { return []byte(password) }

func hexSHA256(password string) []byte {
	sum := sha256.Sum256([]byte(password))
	return hex.AppendEncode(nil, sum[:])
}

func bcryptVerifier(stored string, input func(string) []byte) (*verifier, error) {
	cost, err := bcrypt.Cost([]byte(stored))
	if err != nil {
		return nil, errDamagedHash
	}
	if cost > maxBcryptCost {
		return nil, models.Say("has a bcrypt cost of %d; the most is %d", cost, maxBcryptCost)
	}
	return &verifier{effort{rounds: 1 << cost}, func(password string) bool {
		return bcrypt.CompareHashAndPassword([]byte(stored), input(password)) == nil
	}}, nil
}

// derivedVerifier compares a derived key. A short one is refused, as many passwords would give it.
func derivedVerifier(cost effort, salt, key []byte, derive func(password string) ([]byte, error)) (*verifier, error) {
	if len(salt) == 0 || len(key) < minKeyBytes || len(key) > maxKeyBytes {
		return nil, errDamagedHash
	}
	return &verifier{cost, func(password string) bool {
		derived, err := derive(password)
		return err == nil && subtle.ConstantTimeCompare(derived, key) == 1
	}}, nil
}

func pbkdf2Verifier(digestName string, iterations int64, salt, key []byte) (*verifier, error) {
	digest := map[string]func() hash.Hash{"": sha1.New, "sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New}[digestName]
	blocks := int64((len(key)-1)/digest().Size() + 1)
	if iterations < 1 {
		return nil, errDamagedHash
	}
	if iterations*blocks > maxPBKDF2Rounds {
		return nil, models.Say("has %d PBKDF2 iterations; the most for its key length is %d", iterations, maxPBKDF2Rounds/blocks)
	}
	return derivedVerifier(effort{rounds: iterations * blocks / pbkdf2PerRound}, salt, key, func(password string) ([]byte, error) {
		return pbkdf2.Key(digest, password, salt, int(iterations), len(key))
	})
}

func checkMemoryCost(name string, memoryKiB, passes, lanes int64) error {
	if memoryKiB < 1 || passes < 1 || lanes < 1 {
		return errDamagedHash
	}
	if memoryKiB > maxMemoryKiB || memoryKiB*passes > maxPassesKiB || lanes > maxLanes {
		return models.Say("costs too much: the most for %s is %d MiB, %d MiB over all passes, and a parallelism of %d", name, maxMemoryKiB>>10, maxPassesKiB>>10, maxLanes)
	}
	return nil
}

func argon2Verifier(variant string, memoryKiB, passes, lanes int64, salt, key []byte) (*verifier, error) {
	// Argon2 uses at least 8 KiB a lane, whatever it is asked for.
	if err := checkMemoryCost("Argon2", max(memoryKiB, 8*lanes), passes, lanes); err != nil {
		return nil, err
	}
	derive := argon2.IDKey
	if variant == "i" {
		derive = argon2.Key
	}
	return derivedVerifier(effort{memoryKiB * passes / memoryKiBPerRound, memoryKiB}, salt, key, func(password string) ([]byte, error) {
		return derive([]byte(password), salt, uint32(passes), uint32(memoryKiB), uint8(lanes), uint32(len(key))), nil //nolint:gosec // capped above
	})
}

func scryptVerifier(n, r, p int64, salt, key []byte) (*verifier, error) {
	if n < 2 || n&(n-1) != 0 || r < 1 {
		return nil, errDamagedHash
	}
	// Each of the N blocks, and of the p lanes if they are more, takes 128 times r bytes.
	memoryKiB := (max(n, p)*r + 7) / 8
	if err := checkMemoryCost("scrypt", memoryKiB, p, p); err != nil {
		return nil, err
	}
	return derivedVerifier(effort{2 * memoryKiB * p / memoryKiBPerRound, memoryKiB}, salt, key, func(password string) ([]byte, error) {
		return scrypt.Key([]byte(password), salt, int(n), int(r), int(p), len(key))
	})
}
