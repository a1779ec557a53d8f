// Package authpb is the Go code of AuthCenter's gRPC API, generated from proto/authcenter/v1/auth.proto.
package authpb
