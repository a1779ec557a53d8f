//go:build !linux

package mongotest

import "os/exec"

// endWithParent can do nothing here: only the test's own clean-up ends the server.
func endWithParent(*exec.Cmd) {}
