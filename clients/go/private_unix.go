//go:build unix

package claudeturbo

import (
	"os"
	"syscall"
)

func isPrivateFolder(path string) bool {
	info, err := os.Lstat(path)
	if err != nil || !info.IsDir() || info.Mode().Perm()&0o077 != 0 {
		return false
	}
	details, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(details.Uid) == os.Getuid()
}
