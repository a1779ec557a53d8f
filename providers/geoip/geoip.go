// Package geoip places addresses with a city database in MaxMind's format.
package geoip

import (
	"net/netip"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"

	"authcenter/models"
)

// Atlas is an open database.
type Atlas struct{ reader *maxminddb.Reader }

// Open maps the file into memory, for as long as the atlas is in use.
func Open(path string) (*Atlas, error) {
	reader, err := maxminddb.Open(path)
	if err != nil {
		return nil, err
	}
	return &Atlas{reader}, nil
}

// Locate gives nil for an address that the file has no coordinates for.
func (a *Atlas) Locate(ip string) *models.Sighting {
	var record struct {
		City struct {
			Names map[string]string `maxminddb:"names"`
		} `maxminddb:"city"`
		Country struct {
			Code string `maxminddb:"iso_code"`
		} `maxminddb:"country"`
		Location struct {
			Latitude  *float64 `maxminddb:"latitude"`
			Longitude *float64 `maxminddb:"longitude"`
			RadiusKM  uint16   `maxminddb:"accuracy_radius"`
		} `maxminddb:"location"`
	}
	address, err := netip.ParseAddr(ip)
	if err != nil || a.reader.Lookup(address).Decode(&record) != nil || record.Location.Latitude == nil || record.Location.Longitude == nil {
		return nil
	}
	return &models.Sighting{
		Place:    strings.Trim(record.City.Names["en"]+", "+record.Country.Code, ", "),
		Latitude: *record.Location.Latitude, Longitude: *record.Location.Longitude, RadiusKM: float64(record.Location.RadiusKM),
	}
}
