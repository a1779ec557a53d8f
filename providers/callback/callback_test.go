package callback

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAllowed(t *testing.T) {
	type reach struct{ anyone, trusted bool }
	for address, want := range map[string]reach{
		"203.0.113.7": {true, true}, "2001:db8::1": {true, true},
		"127.0.0.1": {false, true}, "::ffff:10.0.0.1": {false, true}, "fd12::1": {false, true}, "100.64.0.1": {false, true},
		"198.18.0.1": {false, true}, "192.0.0.8": {false, true}, "240.0.0.1": {false, true}, "fec0::1%eth0": {false, true},
		"64:ff9b::203.0.113.7": {true, true}, "64:ff9b::10.0.0.1": {false, true}, "64:ff9b::169.254.1.1": {},
		"169.254.1.1": {}, "fe80::1": {}, "0.0.0.0": {}, "224.0.0.1": {},
	} {
		parsed := netip.MustParseAddr(address)
		assert.Equal(t, want, reach{allowed(parsed, false), allowed(parsed, true)}, address)
	}
}
