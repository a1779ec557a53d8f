package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"authcenter/config"
	"authcenter/internal/fair"
	"authcenter/models"
)

func TestEachWeaknessHasItsReason(t *testing.T) {
	hasher, user := NewHasher(Deps{Cost: 4, MinLength: 8}), &models.User{Username: "ouyangfeng", Phone: "+8613873920561", Profile: models.Profile{Name: "欧阳锋西毒先生啊"}}
	long := strings.Repeat("plum-kettle-orbit-42/fern-ladder", 8)
	for password, reason := range map[string]string{
		"k7#vQ2p": "at least 8", long + "x": "at most 256", "password1": "common", "woaini1314": "common", "ouyangfeng1": "your name", "13873920561": "phone number",
		"欧阳锋西毒先生啊": "your name", "zxcvbnm,./": "keys", "aaaaaaaaaaaa": "repeats", "密密密密密密密密": "repeats", "密码密码密码密码": "repeats",
		"lmnopqrstuv": "sequence", "1987-06-23": "date",
	} {
		assert.Contains(t, hasher.weakness(password, user), reason, password)
	}
	for _, password := range []string{long, "春眠不觉晓处处闻啼鸟夜来风雨声花落知多少", "红叶茶壶轨道四十", "grüße-aus-köln-am-see", "чайник орбита слива"} {
		assert.Empty(t, hasher.weakness(password, user), password)
	}
}

func TestRequiredClasses(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 40, Rules: config.Password{RequiredClasses: []string{"lower", "upper", "digit", "symbol"}}})
	assert.Empty(t, hasher.weakness(hasher.Generate(), &models.User{}))
	hasher.minLength = 8
	assert.Empty(t, hasher.weakness("Plum-kettle-orbit-42", &models.User{}))
	for _, lacking := range []string{"PLUM-KETTLE-ORBIT-42", "plum-kettle-orbit-42", "Plum-kettle-orbit", "Plum kettle orbit 42"} {
		assert.Contains(t, hasher.weakness(lacking, &models.User{}), "must contain", lacking)
	}
}

func TestALongQueueIsRefusedAtOnceByItsRealCostAndOnlyForItsTenant(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 8})
	// One hash at the highest cost takes all the time that is allowed.
	hasher.pool.round.Store(int64(maxWait) >> maxBcryptCost)
	admit := func(tenant models.ID, address, stored string) (func(), error) {
		return hasher.Admit(models.WithOrigin(t.Context(), &models.Origin{IP: address}), tenant, stored)
	}
	for range 100 {
		_, err := admit("cheap", "192.0.2.1", "")
		require.NoError(t, err)
	}
	var release func()
	for range hasher.pool.cores + 1 {
		var err error
		release, err = admit("costly", "192.0.2.1", "$2a$15$"+strings.Repeat(".", 53))
		require.NoError(t, err)
	}
	_, err := admit("costly", "192.0.2.1", "")
	assert.ErrorIs(t, err, models.Unavailable)
	_, err = admit("cheap", "192.0.2.1", "")
	assert.NoError(t, err, "another tenant")
	leave, err := admit("costly", "192.0.2.2", "")
	require.NoError(t, err, "another address")
	leave()
	release()
	_, err = admit("costly", "192.0.2.1", "")
	assert.NoError(t, err)
}

func TestOneTenantsHashesNeverFillThePool(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 8})
	for range hasher.pool.cores {
		require.NotNil(t, hasher.pool.gate.Try(fair.Work{Tenant: "busy"}))
	}
	require.Nil(t, hasher.pool.gate.Try(fair.Work{Tenant: "busy"}))
	_, err := hasher.Hash(t.Context(), "neighbour", "a password")
	assert.NoError(t, err)
	_, err = hasher.Hash(Budgeted(t.Context()), "busy", "an imported password")
	assert.NoError(t, err, "an import takes no place in it")
}

func TestAnUnusableHashCostsAsMuchAsAReal(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 5, MinLength: 8})
	lost, err := NewHasher(Deps{Cost: 5, MinLength: 8, Rules: config.Password{Pepper: "a-pepper-that-was-lost"}}).Hash(t.Context(), "", "")
	require.NoError(t, err)
	for _, stored := range []string{"", "plain text", "$2x$05$" + strings.Repeat("a", 53), plainScheme.prefix + "cut", lost} {
		same, err := hasher.Matches(t.Context(), "", stored, "")
		require.NoError(t, err)
		assert.False(t, same, stored)
	}
	cost, err := bcrypt.Cost([]byte(hasher.decoy()))
	require.NoError(t, err)
	assert.Equal(t, 5, cost)
	// Any other error would have come before the work.
	assert.ErrorIs(t, bcrypt.CompareHashAndPassword([]byte(hasher.decoy()), nil), bcrypt.ErrMismatchedHashAndPassword)
}
