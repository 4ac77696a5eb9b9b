// Package claudeturbo is a client for the claude-turbo daemon that runs on this machine.
package claudeturbo

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"
)

const (
	defaultTimeout = 30 * time.Second
	maxAnswerBytes = 64 << 20
)

// ErrNotRunning is in the chain of every error that a stopped daemon causes.
var ErrNotRunning = errors.New("the claude-turbo daemon is not running")

// RefusedError is an error that the daemon has answered with.
type RefusedError struct {
	Status  int
	Message string
}

func (e *RefusedError) Error() string {
	return e.Message
}

// Client looks for the daemon at each call, so it outlasts a restart and has nothing to close.
// Its zero value is ready to use, from any number of goroutines.
type Client struct {
	// Home is the daemon's folder. The default is $CLAUDE_TURBO_HOME, or else ~/.claude-turbo.
	Home string
	// Timeout limits each call. The default is 30 seconds.
	Timeout time.Duration
}

type fields map[string]any

// Compress shortens a list of messages, or a whole request, of Anthropic's or OpenAI's API.
// The conversation can be anything that encodes as such JSON.
func (c *Client) Compress(ctx context.Context, conversation any, options CompressOptions) (Compressed, error) {
	return call[Compressed](ctx, c, "compress", fields{"conversation": conversation, "options": options})
}

// Stats sums the usage and the savings since a time. The zero time takes in everything.
func (c *Client) Stats(ctx context.Context, since time.Time) (Stats, error) {
	payload := fields{}
	if !since.IsZero() {
		payload["since"] = since.UTC().Format(time.RFC3339)
	}
	return call[Stats](ctx, c, "stats", payload)
}

// CheckRedundancy finds the instructions that these texts give more than once.
func (c *Client) CheckRedundancy(ctx context.Context, texts ...string) ([]Repeat, error) {
	type answer struct{ Repeats []Repeat }
	found, err := call[answer](ctx, c, "check-redundancy", fields{"texts": append([]string{}, texts...)})
	return found.Repeats, err
}

// DeriveCodebook gives the compact form of a text of instructions, such as a CLAUDE.md.
func (c *Client) DeriveCodebook(ctx context.Context, text string) (Codebook, error) {
	return call[Codebook](ctx, c, "derive-codebook", fields{"text": text})
}

// ProxyURL is the base URL for Anthropic's SDK. For OpenAI's, add /v1.
func (c *Client) ProxyURL(ctx context.Context) (string, error) {
	type answer struct {
		ProxyURL string `json:"proxy_url"`
	}
	status, err := call[answer](ctx, c, "status", fields{})
	if err == nil && status.ProxyURL == "" {
		err = errors.New(`another program has the proxy's port; choose a free one with "claude-turbo install --port N"`)
	}
	return status.ProxyURL, err
}

func call[Answer any](ctx context.Context, c *Client, route string, payload fields) (answer Answer, err error) {
	status, content, err := c.post(ctx, route, payload)
	if err != nil {
		return answer, err
	}
	var refusal struct{ Error struct{ Message string } }
	if status == http.StatusOK && json.Unmarshal(content, &answer) == nil {
		return answer, nil
	}
	if json.Unmarshal(content, &refusal) != nil || refusal.Error.Message == "" {
		return answer, notRunning("another program has its port")
	}
	return answer, &RefusedError{status, refusal.Error.Message}
}

func (c *Client) post(ctx context.Context, route string, payload fields) (int, []byte, error) {
	home, err := c.home()
	if err != nil {
		return 0, nil, err
	}
	found, err := readEndpoint(home)
	if err != nil {
		return 0, nil, err
	}
	network, address, err := found.address(home)
	if err != nil {
		return 0, nil, err
	}

	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(payload); err != nil {
		return 0, nil, err
	}
	timeout := c.Timeout
	if timeout == 0 {
		timeout = defaultTimeout
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	url := "http://" + found.host() + "/claude-turbo/v1/" + route
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, &body)
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+found.Token)

	// A bare transport follows no redirect and uses no HTTP proxy, so the token goes nowhere else.
	transport := &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
		connection, err := new(net.Dialer).DialContext(ctx, network, address)
		if err != nil && ctx.Err() == nil {
			return nil, notRunning("nothing answers at its address")
		}
		return connection, err
	}}
	defer transport.CloseIdleConnections()
	response, err := transport.RoundTrip(request)
	if err != nil {
		return 0, nil, fmt.Errorf("claude-turbo %s: %w", route, err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	return response.StatusCode, content, err
}
