package audit

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash"
	"maps"
	"slices"
	"strconv"

	"authcenter/models"
)

const (
	// chainSpan is how long a chain takes events. Retention removes whole chains.
	chainSpan = models.Day
	// An event's id is its chain's start in seconds, the chain's number, and its own position from 1.
	// So a chain is a range of ids in order, and a missing event can be named.
	prefixDigits = 8 + 6
	lastPosition = 1<<40 - 1
)

// chain is a stored chain with its key. It is for one goroutine.
type chain struct {
	*models.AuditChain
	mac     hash.Hash
	message []byte
}

func keyed(stored *models.AuditChain, key []byte) *chain {
	return &chain{AuditChain: stored, mac: hmac.New(sha256.New, key)}
}

func chainID(number int64) models.ID { return models.ID(fmt.Sprintf("%024x", number)) }

// ownerOf binds a sealed key to all that retention and verification believe of its chain.
func ownerOf(c *models.AuditChain) string {
	return fmt.Sprintf("%s %d %s %d %t", c.ID, c.Number, c.Kind, c.BeganAt.UnixMilli(), c.AfterUnchained)
}

func prefixOf(c *models.AuditChain) string {
	return fmt.Sprintf("%08x%06x", c.BeganAt.Unix(), c.Number)
}

func eventID(c *models.AuditChain, position int64) models.ID {
	return models.ID(fmt.Sprintf("%s%010x", prefixOf(c), position))
}

// placeOf is the reverse of eventID.
func placeOf(id models.ID) (prefix string, position int64) {
	if !id.Valid() {
		return "", 0
	}
	position, _ = strconv.ParseInt(string(id[prefixDigits:]), 16, 64) // Ten hex digits.
	return string(id[:prefixDigits]), position
}

// prove is the keyed hash of some fields. Each goes in with its length, so no two lists hash alike.
func (c *chain) prove(fields ...string) string {
	c.message = c.message[:0]
	for _, field := range fields {
		c.message = append(binary.AppendUvarint(c.message, uint64(len(field))), field...)
	}
	c.mac.Reset()
	c.mac.Write(c.message)
	return base64.RawURLEncoding.EncodeToString(c.mac.Sum(nil))
}

func (c *chain) lengthProof(length int64) string {
	return c.prove("length", strconv.FormatInt(length, 10))
}

func (c *chain) expiryProof() string { return c.prove("expired") }

// hashOf is part of the stored format: a new field may be added only where it is not empty.
func (c *chain) hashOf(e *models.AuditEvent) string {
	fields := []string{
		"event", e.Previous, string(e.ID), string(e.TenantID),
		strconv.FormatInt(e.CreatedAt.UnixMilli(), 10), strconv.FormatInt(e.UpdatedAt.UnixMilli(), 10),
		e.Action, string(e.Outcome), string(e.ActorID), e.ActorName, e.TargetType, string(e.TargetID), e.IP, e.UserAgent, e.RequestID,
	}
	for _, name := range slices.Sorted(maps.Keys(e.Details)) {
		fields = append(fields, name, e.Details[name])
	}
	return c.prove(fields...)
}
