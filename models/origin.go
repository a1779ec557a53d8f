package models

import "context"

// Origin says where a piece of work came from, for audit records and logs.
// Nothing is allowed on the strength of its actor.
type Origin struct {
	RequestID string
	IP        string
	UserAgent string
	// AcceptLanguage picks the language of pages and messages.
	AcceptLanguage string
	// Country is a two-letter code, if a trusted proxy said which.
	Country string
	// Secure is set when the client used TLS, directly or to a trusted proxy.
	Secure    bool
	ActorID   ID
	ActorName string
	// Proved is whose identity a sign-in in this request proved. The rate limit gives such an attempt back.
	Proved ID
}

type originKey struct{}

// WithOrigin attaches an origin to a context.
func WithOrigin(ctx context.Context, origin *Origin) context.Context {
	return context.WithValue(ctx, originKey{}, origin)
}

// OriginOf is the origin of a context; for background work it is empty.
func OriginOf(ctx context.Context) *Origin {
	if origin, ok := ctx.Value(originKey{}).(*Origin); ok {
		return origin
	}
	return &Origin{}
}

// ActAs names the user in what is recorded from here on.
func (o *Origin) ActAs(user *User) { o.ActorID, o.ActorName = user.ID, user.Label() }
