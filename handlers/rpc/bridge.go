package rpc

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"authcenter/middleware"
	"authcenter/middleware/problem"
)

// bridge makes REST requests without a network.
type bridge struct{ handler http.Handler }

// relay is send for messages whose fields have the route's own names. in is nil for a route without a body.
func relay[Out proto.Message](ctx context.Context, b bridge, method, path string, in proto.Message, out Out) (Out, error) {
	var body []byte
	var err error
	if in != nil {
		if body, err = (protojson.MarshalOptions{UseProtoNames: true}).Marshal(in); err != nil {
			// Only a Struct can hold what JSON cannot.
			return out, invalid("context", "must hold only what JSON can")
		}
	}
	if body, err = b.send(ctx, method, path, body); err == nil && len(body) > 0 {
		err = protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(body, out)
	}
	return out, err
}

// send returns the body of a success, or a gRPC status.
func (b bridge) send(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	incoming, _ := metadata.FromIncomingContext(ctx)
	for name, values := range incoming {
		if !strings.HasPrefix(name, ":") && !strings.HasPrefix(name, "content-") && name != "cookie" {
			request.Header[http.CanonicalHeaderKey(name)] = values
		}
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json")
	if caller, known := peer.FromContext(ctx); known {
		request.RemoteAddr = caller.Addr.String()
		if secure, isTLS := caller.AuthInfo.(credentials.TLSInfo); isTLS {
			request.TLS = &secure.State
		}
	}
	reply := &recorder{header: http.Header{}}
	b.handler.ServeHTTP(reply, request)
	// This fails only if the caller has gone.
	_ = grpc.SetHeader(ctx, metadata.Pairs(middleware.RequestIDHeader, reply.header.Get(middleware.RequestIDHeader)))
	if reply.status < http.StatusMultipleChoices {
		return reply.Bytes(), nil
	}
	var failure problem.Problem
	if err := json.Unmarshal(reply.Bytes(), &failure); err != nil {
		return nil, err
	}
	seconds, _ := strconv.Atoi(reply.header.Get("Retry-After"))
	return nil, statusOf(&failure, time.Duration(seconds)*time.Second)
}

// recorder is an http.ResponseWriter in memory.
type recorder struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *recorder) Header() http.Header { return r.header }

func (r *recorder) WriteHeader(status int) { r.status = cmp.Or(r.status, status) }
