package mongotest

import (
	"os/exec"
	"syscall"
)

// endWithParent leaves no server behind when a test is killed or times out.
func endWithParent(process *exec.Cmd) {
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
