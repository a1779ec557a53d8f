package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"authcenter/app"
)

var peakResident = regexp.MustCompile(`VmHWM:\s+(\d+) kB`)

// measure runs a command of the real program, and gives its time and, on Linux, its peak memory.
func (r *Run) measure(expect string, args ...string) string {
	var output strings.Builder
	command := exec.Command(must(filepath.Abs(r.program)), args...)
	command.Dir, command.Env, command.Stdout, command.Stderr = r.Dir, r.environ(), &output, &output
	began, done, memory := time.Now(), make(chan error), ""
	check(command.Start())
	go func() { done <- command.Wait() }()
	for {
		select {
		case err := <-done:
			if err != nil || !strings.Contains(output.String(), expect) {
				panic(fmt.Sprintf("%v: %v: %s", args, err, output.String()))
			}
			return fmt.Sprintf("%.1f s%s", time.Since(began).Seconds(), memory)
		case <-time.After(10 * time.Millisecond):
			// The figure that wait gives can be this process's own, from before the exec.
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))
			if peak := peakResident.FindSubmatch(status); peak != nil {
				memory = fmt.Sprintf(", at most %.0f MB", must(strconv.ParseFloat(string(peak[1]), 64))/1024)
			}
		}
	}
}

// usersFile writes a CSV file of users with distinct, well-formed bcrypt hashes.
func (r *Run) usersFile(users int) string {
	file := must(os.CreateTemp(r.Dir, "users"))
	lines := bufio.NewWriter(file)
	must(lines.WriteString("username,email,phone,name,department,password_hash\n"))
	for i := range users {
		// Multiplying by a prime scatters the names over the indexes, as real ones are.
		n := i * 7919 % 1_000_003
		must(fmt.Fprintf(lines, "user%d,user%[1]d@example.com,138%08[1]d,用户%[1]d,研发部,$2b$12$%053[1]d\n", n))
	}
	check(errors.Join(lines.Flush(), file.Close()))
	return file.Name()
}

// BenchImport imports and exports 100,000 users with the command line, and backs up and restores the
// store at a tenth of that size and at all of it, which shows whether memory grows with the store.
func (r *Run) BenchImport() {
	r.Seed(func(*app.App) {})
	backUp := func(run *Run, size string) {
		file := filepath.Join(run.Dir, "backup")
		took := run.measure("Wrote", "backup", file)
		r.Report("Back up "+size+" users and their audit events", "%s; %.1f MB file", took, float64(must(os.Stat(file)).Size())/(1<<20))
		r.beside(func(empty *Run) { r.Report("Restore them", "%s", empty.measure("Restored", "restore", file)) })
	}
	r.beside(func(small *Run) {
		small.measure("10000 created", "users", "import", small.usersFile(10_000))
		backUp(small, "10,000")
	})
	file := r.usersFile(100_000)
	r.Report("Import 100,000 users with hashes from CSV", "%s", r.measure("100000 created", "users", "import", file))
	r.Report("Import the same file again", "%s", r.measure("100000 existing", "users", "import", file))
	r.Report("Export them as CSV", "%s", r.measure("100001 users", "users", "export", "users.csv"))
	backUp(r, "100,000")
}

// beside runs part of a benchmark on another empty store of the same kind.
func (r *Run) beside(part func(*Run)) {
	check((&Run{Ctx: r.Ctx, Store: r.Store, program: r.program}).do(part))
}
