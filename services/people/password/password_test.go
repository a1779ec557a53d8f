package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"authcenter/config"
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

func TestALongQueueIsRefusedAtOnce(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 8})
	hasher.typical.Store(int64(maxWait))
	var release func()
	for range 2 * cap(hasher.slots) {
		var err error
		release, err = hasher.Admit()
		require.NoError(t, err)
	}
	_, err := hasher.Admit()
	assert.ErrorIs(t, err, models.Unavailable)
	release()
	_, err = hasher.Admit()
	assert.NoError(t, err)
}

func TestAnUnusableHashCostsAsMuchAsAReal(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 5, MinLength: 8})
	lost, err := NewHasher(Deps{Cost: 5, MinLength: 8, Rules: config.Password{Pepper: "a-pepper-that-was-lost"}}).Hash(t.Context(), "")
	require.NoError(t, err)
	for _, stored := range []string{"", "plain text", "$2x$05$" + strings.Repeat("a", 53), plainScheme.prefix + "cut", lost} {
		same, err := hasher.Matches(t.Context(), stored, "")
		require.NoError(t, err)
		assert.False(t, same, stored)
	}
	cost, err := bcrypt.Cost([]byte(hasher.decoy()))
	require.NoError(t, err)
	assert.Equal(t, 5, cost)
	// Any other error would have come before the work.
	assert.ErrorIs(t, bcrypt.CompareHashAndPassword([]byte(hasher.decoy()), nil), bcrypt.ErrMismatchedHashAndPassword)
}
