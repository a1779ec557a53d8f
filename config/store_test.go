package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPoolSizeInTheURIMustFitTheSettings(t *testing.T) {
	for options, fits := range map[string]bool{
		"maxPoolSize=5": false, "w=1&minpoolsize=101": false, "maxPoolSize=5&minPoolSize=0": true, "maxPoolSize=0": true, "maxPoolSize=10": true,
	} {
		_, err := loadSignIn(t, "mongodb: {uri: 'mongodb://db.example.com/?"+options+"'}")
		if fits {
			assert.NoError(t, err, options)
		} else {
			assert.ErrorContains(t, err, "set mongodb.max_pool_size", options)
		}
	}
}
