// Package remote makes the HTTP calls of the vendors' clients.
package remote

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

const (
	// Timeout bounds one call.
	Timeout  = 10 * time.Second
	maxReply = 1 << 20
)

// Client follows no redirect, which would carry credentials to another address.
func Client() *http.Client {
	return &http.Client{Timeout: Timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// Request is one call.
type Request struct {
	Method, URL string
	Header      map[string]string
	Body        []byte
}

// Do makes a call and returns its status. Unless reply is nil, it decodes the
// body as JSON whatever the status and content type: vendors are loose with both.
func Do(ctx context.Context, call Request, reply any) (int, error) {
	request, err := http.NewRequestWithContext(ctx, call.Method, call.URL, bytes.NewReader(call.Body))
	if err != nil {
		return 0, withoutAddress(err)
	}
	request.Header.Set("Accept", "application/json")
	request.Header.Set("User-Agent", "AuthCenter")
	for name, value := range call.Header {
		request.Header.Set(name, value)
	}
	response, err := Client().Do(request)
	if err != nil {
		return 0, withoutAddress(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply))
	if err == nil && reply != nil && json.Unmarshal(body, reply) != nil {
		err = fmt.Errorf("%s answered %d, and not with the JSON expected", request.URL.Host, response.StatusCode)
	}
	return response.StatusCode, err
}

// withoutAddress drops the URL from an error: some vendors take secrets and codes in the query.
func withoutAddress(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}

// JSON encodes a body that is made of strings.
func JSON(body map[string]any) []byte {
	encoded, _ := json.Marshal(body) // Strings always encode.
	return encoded
}
