// Package llm calls a chat model behind an OpenAI-compatible endpoint.
package llm

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"authcenter/models"
	"authcenter/providers/remote"
)

const (
	// maxReply bounds what is read of one reply, with all of a stream's framing.
	maxReply  = 16 << 20
	firstWait = 250 * time.Millisecond
)

// Options say which model to call.
type Options struct {
	BaseURL, APIKey, Model string
	MaxTokens, MaxRetries  int
	// Timeout covers a whole answer, with its retries.
	Timeout time.Duration
}

// Client calls one model.
type Client struct {
	opts Options
	http *http.Client
	// newLimitName is set once the endpoint has asked for max_completion_tokens, as OpenAI's
	// reasoning models do. Other servers know only max_tokens.
	newLimitName atomic.Bool
}

// New returns a client that follows no redirect, so the key and the documents go to BaseURL alone.
func New(opts Options) *Client {
	return &Client{opts: opts, http: remote.LimitedClient(maxReply)}
}

// MaxTokens is the most that an answer may have.
func (c *Client) MaxTokens() int64 { return int64(c.opts.MaxTokens) }

// Message is one turn; its role is system, user or assistant.
type Message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

// Answer is what the model said.
type Answer struct {
	Text string
	// Truncated is set if the endpoint stopped the model before it had finished.
	Truncated bool
	// Tokens are those of the question and the answer together, or 0 if the endpoint did not say.
	Tokens int64
}

// failure is a fault that another try may not meet.
type failure struct {
	error
	// wait is what the endpoint asked for, or 0.
	wait time.Duration
}

// ErrTooLong means that the messages do not fit the model's context, so the same ones never will.
var ErrTooLong = errors.New("the messages overflow the model's context")

// overflow goes by the words, since servers share neither a status nor a code for it.
var overflow = regexp.MustCompile(`(?i)context[ _](length|size|window)|maximum model length|prompt is too long|range of input length|^status 413:`)

// Chat asks the model. If emit is set, the answer is streamed to it piece by piece;
// once it has had a piece, nothing is retried. With an error comes what was said up to then.
func (c *Client) Chat(ctx context.Context, messages []Message, emit func(string) error) (Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, c.opts.Timeout)
	defer cancel()
	deadline, _ := ctx.Deadline()
	for attempt := 0; ; attempt++ {
		answer, err := c.ask(ctx, messages, emit)
		if err == nil {
			return answer, nil
		}
		if answer.Text == "" && overflow.MatchString(err.Error()) {
			return answer, ErrTooLong
		}
		passing, retry := errors.AsType[failure](err)
		wait := passing.wait
		if wait == 0 {
			wait = firstWait<<attempt + rand.N(firstWait) //nolint:gosec // jitter, not a secret
		}
		if !retry || attempt == c.opts.MaxRetries || emit != nil && answer.Text != "" || time.Until(deadline) <= wait {
			return answer, c.unavailable(ctx, err, passing.wait)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return answer, c.unavailable(ctx, err, 0)
		}
	}
}

// unavailable keeps the endpoint's words for the log, less the key, which some endpoints quote.
func (c *Client) unavailable(ctx context.Context, cause error, wait time.Duration) error {
	text := cause.Error()
	if c.opts.APIKey != "" {
		text = strings.ReplaceAll(text, c.opts.APIKey, "[key]")
	}
	failed := models.Outage(errors.New("model endpoint: " + models.Clip(text, 300)))
	failed.Detail = "The assistant's model could not answer. The conversation is unchanged: send the message again later."
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		failed.Detail = "The assistant's model did not answer in time. The conversation is unchanged: send the message again later."
	}
	return failed.After(max(wait, failed.RetryAfter))
}

var errLimitName = errors.New("max_tokens is not taken")

// ask is try under the name that the endpoint has for the limit on an answer.
func (c *Client) ask(ctx context.Context, messages []Message, emit func(string) error) (Answer, error) {
	if c.newLimitName.Load() {
		return c.try(ctx, messages, "max_completion_tokens", emit)
	}
	answer, err := c.try(ctx, messages, "max_tokens", emit)
	if errors.Is(err, errLimitName) {
		answer, err = c.try(ctx, messages, "max_completion_tokens", emit)
		c.newLimitName.Store(err == nil)
	}
	return answer, err
}

func (c *Client) try(ctx context.Context, messages []Message, limitName string, emit func(string) error) (Answer, error) {
	fields := map[string]any{"model": c.opts.Model, "messages": messages, limitName: c.opts.MaxTokens, "stream": emit != nil}
	if emit != nil {
		fields["stream_options"] = map[string]bool{"include_usage": true}
	}
	body, err := json.Marshal(fields)
	if err != nil {
		return Answer{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.opts.BaseURL+"/chat/completions", bytes.NewReader(body))
	if err != nil {
		return Answer{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.opts.APIKey != "" {
		request.Header.Set("Authorization", "Bearer "+c.opts.APIKey)
	}
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return Answer{}, failure{error: failed.Err}
	} else if err != nil {
		return Answer{}, err
	}
	defer func() { _ = response.Body.Close() }()
	content := response.Body
	switch {
	case response.StatusCode != http.StatusOK:
		return Answer{}, refusal(response, content)
	case strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream"):
		return readStream(content, emit)
	}
	return readWhole(content, emit)
}

func refusal(response *http.Response, content io.Reader) error {
	var said reply
	_ = json.NewDecoder(content).Decode(&said) // A proxy's error page is no JSON, and its status says enough.
	status, fault := response.StatusCode, said.fault()
	err := fmt.Errorf("status %d: %s", status, fault)
	if status == http.StatusBadRequest && strings.Contains(fault, "Use 'max_completion_tokens'") {
		return errors.Join(errLimitName, err)
	}
	if strings.Contains(fault, "insufficient_quota") || status < 500 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout {
		return err
	}
	return failure{err, retryAfter(response.Header)}
}

func retryAfter(header http.Header) time.Duration {
	var wait float64
	if milliseconds, err := strconv.ParseFloat(header.Get("Retry-After-Ms"), 64); err == nil {
		wait = milliseconds / 1000
	} else if seconds, err := strconv.ParseFloat(header.Get("Retry-After"), 64); err == nil {
		wait = seconds
	} else if date, err := http.ParseTime(header.Get("Retry-After")); err == nil {
		wait = time.Until(date).Seconds()
	}
	if wait > 0 {
		return time.Duration(min(wait, time.Hour.Seconds()) * float64(time.Second))
	}
	return 0
}
