package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
)

func TestForeignHashesTakeTheirPasswordAlone(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 8})
	for hash, password := range map[string]string{
		// Published vectors: Django's, Auth0's, Openwall's and Ory Kratos's.
		"pbkdf2_sha256$390000$seasalt$8xBlGd3jVgvJ+92hWPxi5ww0uuAuAnKgC45eudxro7c=": "lètmein",
		"$2b$10$nFguVi9LsCAcvTZFKQlRKeLVydo8ETv483lkNsSFI/Wl1Rz1Ypo1K":              "hello",
		"$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW":              "U*U",
		"$2y$05$/OK.fbVrR/bpIqNJ5ianF.Sa7shbm4.OzKpvFnX1pQLmQW96oUlCq":              "\xa3",
		"$argon2id$v=19$m=32,t=2,p=4$cm94YnRVOW5jZzFzcVE4bQ$MNzk5BtR2vUhrp6qQEjRNw": "test",
		// Written by Django, passlib and argon2-cffi.
		"pbkdf2_sha1$1000$seasalt$/FrX5HxE/Ny87iLWOAUTGCpFB9E=":                                                                             "旧密码-lètmein",
		"bcrypt$$2b$04$x7rmHoz4g1s1O1uj/ohhcelZv5r05NzuKn.gumEco.iSzmPTnHe6O":                                                               "旧密码-lètmein",
		"bcrypt_sha256$$2b$04$5.jDvSavq9tAUt7iAmMXy.xGg515ZboOYJbGJPaK3fga6trIceQeq":                                                        "旧密码-lètmein",
		"argon2$argon2id$v=19$m=256,t=2,p=8$NkJJZzJ2TnRXY3lMbDY3N0hUek5vdw$IZeOdF7jRzTGKtZJa1LMt1LotTMtw/ICnD0jOt8jpHI":                     "旧密码-lètmein",
		"scrypt$256$seasalt$8$2$rWKc+AvkRBMpuCkqcIh7uSLEH+aB7o729CwKOGZphI/vJfM2p9jWbOwzUHyNNqLDo05vo3lD+j6BT+RVXH9bPw==":                   "旧密码-lètmein",
		"$pbkdf2$1000$BqDUmlNKqfX.vxeCMMY4Rw$QJs3a6wC3lVVGonrbcFVkreig4Q":                                                                   "旧密码-lètmein",
		"$pbkdf2-sha512$1000$a83Zey.F0DqH8P5/z9nb.w$6gw.56FVb2oA8p6gqKxJCUrPnMa/Jdh/iWaWN/eVkWvOOad29wMMMjTAPOe7/MnzNOyyOeWc1Sv.yEQNDHeJRA": "旧密码-lètmein",
		"$argon2i$v=19$m=64,t=1,p=1$9iQkLy+pk+jJV2CL8rel3w$TzRk6gB8NItktCuU1FghHM5CkjqNZ0U5jmgqnXid/Zo":                                     "旧密码-lètmein",
	} {
		require.NoError(t, hasher.CheckImported(hash), hash)
		assert.True(t, LooksHashed(hash), hash)
		assert.True(t, hasher.Outdated(hash), hash)
		for typed, right := range map[string]bool{password: true, password + "x": false, "": false, hash: false} {
			same, err := hasher.Matches(t.Context(), "", hash, typed)
			require.NoError(t, err)
			assert.Equal(t, right, same, "%s with %q", hash, typed)
		}
	}
}

func TestCostlyAndDamagedHashesAreRefusedAndMatchNothing(t *testing.T) {
	hasher := NewHasher(Deps{Cost: 4, MinLength: 8})
	const key, tail = "MNzk5BtR2vUhrp6qQEjRNw", "CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"
	for hash, reason := range map[string]string{
		"$2a$31$" + tail:                                           "cost of 31",
		"bcrypt_sha256$$2b$16$" + tail:                             "cost of 16",
		"$2a$03$" + tail:                                           "damaged",
		"$2x$05$" + tail:                                           "not a bcrypt",
		"$2a$05$" + tail[:50]:                                      "cut short",
		"bcrypt-sha256$$2a$05$" + tail[:50]:                        "cut short",
		"bcrypt-hmac-sha256$00000000$$2a$05$" + tail:               "pepper",
		"pbkdf2_sha256$999999999$salt$" + key:                      "iterations",
		"pbkdf2_sha1$2000000$salt$" + strings.Repeat("A", 128):     "the most for its key length is 1200000",
		"pbkdf2_sha256$0$salt$" + key:                              "damaged",
		"pbkdf2_sha256$1$salt$AA==":                                "damaged",
		"pbkdf2_sha256$1$salt$====":                                "damaged",
		"$pbkdf2-sha256$i=1$!$" + key:                              "damaged",
		"$argon2id$v=19$m=4194304,t=1,p=1$c2FsdA$" + key:           "costs too much",
		"$argon2id$v=19$m=65536,t=999999999,p=1$c2FsdA$" + key:     "costs too much",
		"$argon2id$v=19$m=1,t=1000000,p=16$c2FsdA$" + key:          "costs too much",
		"$argon2id$v=19$m=4096,t=1,p=256$c2FsdA$" + key:            "costs too much",
		"$argon2id$v=19$m=32,t=0,p=1$c2FsdA$" + key:                "damaged",
		"$argon2id$v=19$m=32,t=1,p=0$c2FsdA$" + key:                "damaged",
		"$argon2d$v=19$m=32,t=1,p=1$c2FsdA$" + key:                 "not a bcrypt",
		"scrypt$1048576$salt$8$1$" + key:                           "costs too much",
		"scrypt$536870912$salt$999999999$999999999$" + key:         "costs too much",
		"scrypt$1000$salt$8$1$" + key:                              "damaged",
		"md5$salt$0123456789abcdef0123456789abcdef":                "not a bcrypt",
		"pbkdf2_sha256$1$" + strings.Repeat("s", 2000) + "$" + key: "not a bcrypt",
	} {
		require.ErrorContains(t, hasher.CheckImported(hash), reason, hash)
		same, err := hasher.Matches(t.Context(), "", hash, "U*U")
		require.NoError(t, err)
		assert.False(t, same, hash)
	}
	assert.ErrorContains(t, hasher.CheckImported("bcrypt-sha256$$2a$31$"+tail), "cost of 31")
	assert.NoError(t, NewHasher(Deps{Cost: 17, MinLength: 8}).CheckImported("bcrypt-sha256$$2a$17$"+tail), "the configured cost is never too much")
}

func TestOurOwnHashesImportWhereTheirPepperIs(t *testing.T) {
	peppered := NewHasher(Deps{Cost: 4, MinLength: 8, Rules: config.Password{Pepper: "a-pepper-for-this-test"}})
	hash, err := peppered.Hash(t.Context(), "", "anything")
	require.NoError(t, err)
	assert.NoError(t, peppered.CheckImported(hash))
	assert.True(t, LooksHashed(hash))
	assert.True(t, NewHasher(Deps{Cost: 4, MinLength: 8}).LacksPepper(hash))
	for _, password := range []string{"plum-kettle-orbit-42", "pa$$word$", "$ecret$auce"} {
		assert.False(t, LooksHashed(password), password)
	}
}
