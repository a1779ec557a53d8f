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

// Timeout bounds one call.
const Timeout = 10 * time.Second

// Client is a LimitedClient for short calls.
func Client() *http.Client {
	client := LimitedClient(MaxReply)
	client.Timeout = Timeout
	return client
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
	if reply == nil {
		// Read only so that the connection can be used again.
		_, _ = io.Copy(io.Discard, response.Body)
		return response.StatusCode, nil
	}
	body, err := io.ReadAll(response.Body)
	if err == nil && json.Unmarshal(body, reply) != nil {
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
