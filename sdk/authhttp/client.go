package authhttp

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

const (
	apiPrefix = "/api/v1"
	maxReply  = 8 << 20
)

// Client calls AuthCenter. It is safe for concurrent use: make one, and keep it.
type Client struct {
	config AuthConfig
	// misconfigured fails every call, so that a bad AuthConfig lets nobody in.
	misconfigured error
	http          *http.Client

	service serviceToken
	keys    keySet
	feed    feed
	tokens  *memo[string, *token]
	answers *memo[question, answer]

	lifetime context.Context
	stop     context.CancelFunc
	follow   sync.Once
	follower sync.WaitGroup
	warnedAt atomic.Int64
}

// NewClient does not call the server. It follows the feed from the first token that it checks.
func NewClient(config AuthConfig) *Client {
	config = config.withDefaults()
	c := &Client{
		config: config, misconfigured: config.check(),
		// A redirect would carry passwords and tokens elsewhere.
		http:   &http.Client{Transport: config.Transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		tokens: newMemo[string, *token](config.MaxTokens), answers: newMemo[question, answer](config.MaxTokens),
		service: serviceToken{turn: make(turn, 1)}, keys: keySet{turn: make(turn, 1)},
	}
	c.lifetime, c.stop = context.WithCancel(context.Background())
	if c.misconfigured != nil {
		config.Logger.Error("authsdk: every request will be refused", "error", c.misconfigured)
	}
	return c
}

// Close stops following the feed. A closed client still works, by asking the server.
func (c *Client) Close() {
	c.stop()
	c.follow.Do(func() {})
	c.follower.Wait()
	c.http.CloseIdleConnections()
}

// Ready waits until the server has given its keys and, with credentials, the feed's snapshot.
// Calling it is optional: it makes a wrong address or secret show at start.
func (c *Client) Ready(ctx context.Context) error {
	c.startFollowing()
	for {
		err := c.fetchKeys(ctx)
		if err == nil && c.config.ClientID != "" {
			err = c.feed.failure()
		}
		if err == nil {
			return nil
		}
		if c.misconfigured != nil || AsError(err).Code == ErrInvalidClient {
			return err
		}
		select {
		case <-ctx.Done():
			return unavailable(err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// warn logs at most once in ten seconds, since an outage fails every request.
func (c *Client) warn(message string, err error) {
	if last, now := c.warnedAt.Load(), time.Now().Unix(); now-last >= 10 && c.warnedAt.CompareAndSwap(last, now) {
		c.config.Logger.Warn("authsdk: "+message, "error", err)
	}
}

// send returns a 2xx response, whose body the caller closes, or an *Error.
func (c *Client) send(ctx context.Context, method, path string, header http.Header, body []byte) (*http.Response, error) {
	if c.misconfigured != nil {
		return nil, unavailable(c.misconfigured)
	}
	request, err := http.NewRequestWithContext(ctx, method, c.config.AuthServerURL+path, bytes.NewReader(body))
	if err != nil {
		return nil, unavailable(err)
	}
	request.Header = header
	header.Set("User-Agent", "authsdk-go")
	response, err := c.http.Do(request)
	if err != nil {
		return nil, unavailable(err)
	}
	if response.StatusCode/100 == 2 {
		return response, nil
	}
	defer func() { _ = response.Body.Close() }()
	return nil, errorOf(response)
}

func errorOf(response *http.Response) *Error {
	var body struct {
		Error
		Valid       *bool  `json:"valid"`
		OAuthError  string `json:"error"`
		Description string `json:"error_description"`
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, maxReply)).Decode(&body) // What is not ours has no code.
	failure := &body.Error
	switch {
	case body.OAuthError == "invalid_client" || body.OAuthError == "unauthorized_client":
		return invalidClient("The server refuses the application's credentials: " + body.OAuthError + ". " + body.Description)
	case body.OAuthError == "invalid_grant":
		return unauthorized(ErrInvalidRefreshToken, body.Description)
	case failure.Code == "":
		return unavailable(fmt.Errorf("%s answered %s", response.Request.URL.Redacted(), response.Status))
	}
	failure.Status, failure.verdict = response.StatusCode, body.Valid != nil
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		failure.RetryAfter = time.Duration(seconds) * time.Second
	}
	return failure
}

func bearer(token string) http.Header {
	if token == "" {
		return http.Header{}
	}
	return http.Header{"Authorization": {"Bearer " + token}}
}

// call sends in as JSON, unless it is nil, and decodes the reply into out, unless that is.
func (c *Client) call(ctx context.Context, method, path, token string, in, out any) (err error) {
	header, body := bearer(token), []byte(nil)
	if in != nil {
		header.Set("Content-Type", "application/json")
		if body, err = json.Marshal(in); err != nil {
			return invalidField("attributes", err.Error())
		}
	}
	return c.exchange(ctx, method, path, header, body, out)
}

func (c *Client) exchange(ctx context.Context, method, path string, header http.Header, body []byte, out any) error {
	ctx, cancel := context.WithTimeout(ctx, c.config.Timeout)
	defer cancel()
	response, err := c.send(ctx, method, path, header, body)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(io.LimitReader(response.Body, maxReply))
	if err == nil && out != nil {
		err = json.Unmarshal(reply, out)
	}
	if err != nil {
		return unavailable(err)
	}
	return nil
}

// turn is a mutex that a caller can stop waiting for.
type turn chan struct{}

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return unavailable(ctx.Err())
	}
}

func (t turn) release() { <-t }
