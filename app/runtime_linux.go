package app

import (
	"fmt"
	"os"
	"strings"
	"syscall"
)

// releaseProgramPages unmaps the pages of the program's file. The libraries' initialisers touch
// most of it once, and serving needs a fraction, which the kernel maps again from its cache.
func releaseProgramPages() {
	program, _ := os.Readlink("/proc/self/exe")
	mappings, _ := os.ReadFile("/proc/self/smaps")
	var start, end uintptr
	for line := range strings.Lines(string(mappings)) {
		switch fields := strings.Fields(line); {
		case len(fields) < 2:
		case !strings.HasSuffix(fields[0], ":"):
			start, end = 0, 0
			if program != "" && strings.HasSuffix(line, " "+program+"\n") && !strings.Contains(fields[1], "w") {
				_, _ = fmt.Sscanf(fields[0], "%x-%x", &start, &end)
			}
		// A mapping that was ever written to, by the loader or a debugger, cannot be read again from the file.
		case fields[0] == "Anonymous:" && fields[1] != "0":
			start, end = 0, 0
		case fields[0] == "Swap:" && fields[1] == "0" && end > start:
			_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_DONTNEED)
		}
	}
}
