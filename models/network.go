package models

import "net/netip"

// Network is what limits count a client by: its address, or for IPv6 its /64,
// since it can pick any address in that.
func (o *Origin) Network() string {
	if address, err := netip.ParseAddr(o.IP); err == nil && address.Is6() {
		return netip.PrefixFrom(address, 64).Masked().String()
	}
	return o.IP
}
