//go:build !unix

package claudeturbo

// Without Unix's owners and modes, no shared folder is known to be private.
func isPrivateFolder(string) bool {
	return false
}
