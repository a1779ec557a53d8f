//go:build !linux

package mongotest

import (
	"os/exec"
	"strconv"
	"strings"
)

func stopped(pid int) bool {
	state, err := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output()
	return err == nil && strings.Contains(string(state), "T")
}
