package flood

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// PeakMB is the most resident memory that a process has ever held, as Linux counts it.
func PeakMB(pid int) (int, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, found := strings.Cut(string(status), "VmHWM:")
	if !found {
		return 0, fmt.Errorf("process %d has ended, or this is not Linux: %w", pid, err)
	}
	kilobytes, err := strconv.Atoi(strings.Fields(rest)[0])
	return kilobytes >> 10, err
}
