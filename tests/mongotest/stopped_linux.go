package mongotest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// stopped reports whether every thread of a process is, since each stops by itself.
func stopped(pid int) bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid)) // The pattern is valid.
	return len(threads) > 0 && !slices.ContainsFunc(threads, func(path string) bool {
		status, err := os.ReadFile(path)
		return err != nil || !strings.Contains(string(status), "State:\tT")
	})
}
