package claudeturbo

// These need a running daemon, which "npm run test:clients" starts in a temporary home folder.

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

var ctx = context.Background()

func daemon(t *testing.T) *Client {
	if os.Getenv("CLAUDE_TURBO_HOME") == "" {
		t.Fatal("CLAUDE_TURBO_HOME must name the folder of a daemon that was started for the tests")
	}
	return &Client{}
}

func withEndpoint(t *testing.T, content string) *Client {
	home := t.TempDir()
	if err := os.WriteFile(filepath.Join(home, "endpoint.json"), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return &Client{Home: home}
}

func listening(t *testing.T) (net.Listener, int) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener, listener.Addr().(*net.TCPAddr).Port
}

func TestCompressShortensARepeatAndKeepsAllElse(t *testing.T) {
	message := fields{"role": "user", "content": strings.Repeat("Größe <of> the table. ", 50)}
	request := fields{"model": "gpt-5.5", "seed": int64(1<<63 - 1), "messages": []fields{message, message}}
	result, err := daemon(t).Compress(ctx, request, CompressOptions{Preset: "aggressive"})
	for _, part := range []string{message["content"].(string), "[claude-turbo: same as", "9223372036854775807"} {
		if !strings.Contains(string(result.Conversation), part) {
			t.Errorf("%q is missing from %s (%v)", part, result.Conversation, err)
		}
	}
	if result.Report.TokensAfter >= result.Report.TokensBefore {
		t.Errorf("nothing was saved: %+v", result.Report)
	}
}

func TestStatsAreTheDaemons(t *testing.T) {
	all, err := daemon(t).Stats(ctx, time.Time{})
	if err != nil || all.Requests != 1 || all.Agents[0].Usage.Output != 40 {
		t.Errorf("got %+v, %v", all, err)
	}
	later, err := daemon(t).Stats(ctx, time.Now().Add(time.Hour))
	if err != nil || later.Requests != 0 {
		t.Errorf("got %+v, %v", later, err)
	}
}

func TestCheckRedundancyNamesEachPlace(t *testing.T) {
	rule := "Never commit a file that holds a secret."
	repeats, err := daemon(t).CheckRedundancy(ctx, rule, "# Git\n\n"+rule)
	if want := []Repeat{{rule, []Place{{0, 1, ""}, {1, 3, "Git"}}}}; !reflect.DeepEqual(repeats, want) {
		t.Errorf("got %+v, %v", repeats, err)
	}
	if none, err := daemon(t).CheckRedundancy(ctx); err != nil || len(none) > 0 {
		t.Errorf("got %+v, %v", none, err)
	}
}

func TestDeriveCodebook(t *testing.T) {
	codebook, err := daemon(t).DeriveCodebook(ctx, "- The project is written in TypeScript.\n")
	if err != nil || codebook.BytesAfter != len(codebook.Text) || codebook.BytesAfter >= codebook.BytesBefore {
		t.Errorf("got %+v, %v", codebook, err)
	}
}

func TestItIsReachedOnItsPortToo(t *testing.T) {
	home, _ := daemon(t).home()
	found, _ := readEndpoint(home)
	client := withEndpoint(t, fmt.Sprintf(`{"port": %d, "token": %q}`, found.Port, found.Token))
	if url, err := client.ProxyURL(ctx); !strings.HasPrefix(url, "http://"+found.host()+"/") {
		t.Errorf("got %q, %v", url, err)
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	_, badOption := daemon(t).Compress(ctx, []fields{}, CompressOptions{Preset: "tiny"})
	_, tooLarge := daemon(t).DeriveCodebook(ctx, strings.Repeat("x", 9_000_000))
	for words, err := range map[string]error{"400 claude-turbo: compress: options.preset": badOption, "413 claude-turbo": tooLarge} {
		var refused *RefusedError
		if !errors.As(err, &refused) || !strings.HasPrefix(fmt.Sprint(refused.Status, " ", refused), words) {
			t.Errorf("wanted %q, got %v", words, err)
		}
	}
}

func TestWithNoDaemonItSaysHowToStartOne(t *testing.T) {
	_, othersPort := listening(t)
	closed, closedPort := listening(t)
	closed.Close()
	for _, client := range []*Client{
		{Home: t.TempDir()},
		withEndpoint(t, `{"port": "x"}`),
		withEndpoint(t, fmt.Sprintf(`{"port": %d, "token": "t"}`, closedPort)),
		withEndpoint(t, fmt.Sprintf(`{"port": %d, "token": "t", "socket_only": true}`, othersPort)),
	} {
		_, err := client.ProxyURL(ctx)
		if !errors.Is(err, ErrNotRunning) || !strings.Contains(err.Error(), "claude-turbo start") {
			t.Errorf("got %v", err)
		}
	}
}

func TestSilenceEndsInAnError(t *testing.T) {
	_, port := listening(t)
	client := withEndpoint(t, fmt.Sprintf(`{"port": %d, "token": "t"}`, port))
	client.Timeout = 50 * time.Millisecond
	if _, err := client.ProxyURL(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
