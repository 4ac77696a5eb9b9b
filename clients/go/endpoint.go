package claudeturbo

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
)

const endpointFormatVersion = 1

var wellFormedToken = regexp.MustCompile(`^\w+$`)

// endpoint is the file that the daemon keeps in its folder.
type endpoint struct {
	FormatVersion int    `json:"format_version"`
	Port          uint16 `json:"port"`
	Token         string `json:"token"`
	SocketOnly    bool   `json:"socket_only"`
}

func notRunning(reason string) error {
	return fmt.Errorf(`%w (%s); start it with "claude-turbo start"`, ErrNotRunning, reason)
}

func (c *Client) home() (string, error) {
	for _, named := range []string{c.Home, os.Getenv("CLAUDE_TURBO_HOME")} {
		if named != "" {
			return named, nil
		}
	}
	user, err := os.UserHomeDir()
	return filepath.Join(user, ".claude-turbo"), err
}

func readEndpoint(home string) (found endpoint, err error) {
	path := filepath.Join(home, "endpoint.json")
	content, err := os.ReadFile(path)
	if err != nil {
		return found, notRunning(path + " cannot be read")
	}
	err = json.Unmarshal(content, &found)
	if found.FormatVersion > endpointFormatVersion {
		return found, fmt.Errorf("%s is from a newer claude-turbo; upgrade this module", path)
	}
	if err != nil || found.Port == 0 || !wellFormedToken.MatchString(found.Token) {
		return found, notRunning(path + " is damaged")
	}
	return found, nil
}

func (e endpoint) host() string {
	return fmt.Sprintf("127.0.0.1:%d", e.Port)
}

// address prefers the daemon's socket, which no other user can have opened.
func (e endpoint) address(home string) (network, address string, err error) {
	if runtime.GOOS == "windows" {
		return "tcp", e.host(), nil
	}
	sockets := []string{filepath.Join(home, fmt.Sprintf("daemon-%d.sock", e.Port))}
	// The daemon puts it here when the path in its own folder would be too long for a socket.
	if folder := fmt.Sprintf("/tmp/claude-turbo-%d", os.Getuid()); isPrivateFolder(folder) {
		sockets = append(sockets, fmt.Sprintf("%s/%.12s-%d.sock", folder, e.Token, e.Port))
	}
	for _, socket := range sockets {
		if _, err := os.Stat(socket); err == nil {
			return "unix", socket, nil
		}
	}
	// Another user may have the port of such an install, and must not be sent the token.
	if e.SocketOnly {
		return "", "", notRunning("its socket is not there")
	}
	return "tcp", e.host(), nil
}
