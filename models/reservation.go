package models

import "context"

// Reservation is what was chosen for a new object before the first try at making it. Every try
// uses the same, so the store's own key refuses a second object, and a retry can find the first.
type Reservation struct {
	ID ID `json:"id"`
	// Secret is for an object that is made with one: 32 random bytes in hex.
	Secret string `json:"secret"`
}

type reservationKey struct{}

// WithReservation attaches a reservation to the context of a request that makes one object.
func WithReservation(ctx context.Context, reserved Reservation) context.Context {
	return context.WithValue(ctx, reservationKey{}, reserved)
}

// ReservationOf is empty unless the request has an Idempotency-Key.
func ReservationOf(ctx context.Context) Reservation {
	reserved, _ := ctx.Value(reservationKey{}).(Reservation)
	return reserved
}

// RequestedID is the id for the object that a request asks to create: the reserved one, or else a new one.
func RequestedID(ctx context.Context) ID {
	if id := ReservationOf(ctx).ID; id != "" {
		return id
	}
	return NewID()
}
