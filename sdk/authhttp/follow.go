package authhttp

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"time"
)

const (
	maxMessage           = 32 << 20
	firstPause, maxPause = 100 * time.Millisecond, 5 * time.Second
)

const refusedCredentials = "AuthConfig's ClientID and ClientSecret are refused, so requests may get 503; they must be those of an application with the grant type client_credentials" //nolint:gosec // names only

var errSilent = errors.New("the revocation feed is silent: does a proxy buffer it?")

func (c *Client) startFollowing() {
	c.follow.Do(func() {
		if c.config.ClientID != "" && c.misconfigured == nil {
			c.follower.Go(c.followFeed)
		}
	})
}

func (c *Client) followFeed() {
	for pause := firstPause; ; pause = min(2*pause, maxPause) {
		began := time.Now()
		err := c.asApplication(c.lifetime, c.readFeed)
		c.feed.end(err)
		if c.lifetime.Err() != nil {
			return
		}
		// A stream ends in good order whenever its service token expires.
		ordinary := errors.Is(err, io.EOF)
		if errors.Is(err, ErrInvalidClient) {
			c.warn(refusedCredentials, err)
		} else if !ordinary {
			c.warn("the revocation feed is down, so the server is asked about each token", err)
		}
		if lasted := time.Since(began); lasted > c.config.Timeout+maxPause || ordinary && lasted > time.Second {
			pause = firstPause
		}
		select {
		case <-c.lifetime.Done():
			return
		case <-time.After(pause/2 + rand.N(pause/2)): //nolint:gosec // only spreads out reconnections
		}
	}
}

// readFeed follows one stream, and says why it ended.
func (c *Client) readFeed(serviceToken string) error {
	ctx, cancel := context.WithCancelCause(c.lifetime)
	defer cancel(nil)
	watchdog := time.AfterFunc(c.config.Timeout, func() { cancel(errSilent) })
	defer watchdog.Stop()
	header := bearer(serviceToken)
	header.Set("Accept", "text/event-stream")
	header.Set("Accept-Encoding", "identity")
	response, err := c.send(ctx, http.MethodGet, apiPrefix+"/auth/feed", header, nil)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	lines := bufio.NewScanner(response.Body)
	lines.Buffer(nil, maxMessage)
	for lines.Scan() {
		data, isData := bytes.CutPrefix(lines.Bytes(), []byte("data:"))
		if !isData {
			continue
		}
		var m message
		arrived := time.Now()
		if err := json.Unmarshal(data, &m); err != nil {
			return err
		}
		heardAt, err := c.feed.apply(&m, arrived)
		if err != nil {
			return err
		}
		watchdog.Reset(time.Until(heardAt.Add(c.config.MaxSilence)))
	}
	return cmp.Or(context.Cause(ctx), lines.Err(), io.EOF)
}
