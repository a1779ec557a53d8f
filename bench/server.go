package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/tidwall/gjson"
)

// Server is a process under test.
type Server struct {
	// Address is host:port.
	Address string
	// ReadyAfter is the time from starting the process until it accepted a connection.
	ReadyAfter time.Duration
	Stop       func()
	pid        int
	metrics    string
}

// Serve starts the real server, with its log going to a file.
func (r *Run) Serve() *Server {
	metrics := freeAddress().String()
	server := r.start(func(port string) *exec.Cmd {
		command := exec.Command(must(filepath.Abs(r.program)), "serve")
		command.Env = append(r.environ(), "AUTHCENTER_SERVER_PORT="+port, "AUTHCENTER_METRICS_LISTEN="+metrics, "AUTHCENTER_METRICS_PROFILING=true")
		return command
	})
	server.metrics = metrics
	return server
}

// ServeEmpty starts the yardstick: a Gin handler that answers any POST with a constant.
func (r *Run) ServeEmpty() *Server {
	return r.start(func(port string) *exec.Cmd {
		return exec.Command(must(os.Executable()), "-serve-empty", "127.0.0.1:"+port)
	})
}

func serveEmpty(address string) error {
	engine := gin.New()
	engine.POST("/*any", func(c *gin.Context) { c.JSON(http.StatusOK, gin.H{"allowed": true}) })
	return engine.Run(address)
}

func freeAddress() *net.TCPAddr {
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	check(free.Close())
	return free.Addr().(*net.TCPAddr)
}

// profile runs a load once more while taking the server's CPU profile, if -profiles names a folder.
func (r *Run) profile(figure string, server *Server, load Load) {
	if r.profiles == "" {
		return
	}
	var loading sync.WaitGroup
	load.Duration = 6 * time.Second
	loading.Go(func() { load.On(server) })
	defer loading.Wait()
	response := must(http.Get("http://" + server.metrics + "/debug/pprof/profile?seconds=5"))
	name := strings.ToLower(strings.Trim(strings.Fields(figure)[0], ",")) + "-" + r.Store + ".pprof"
	check(errors.Join(os.WriteFile(filepath.Join(r.profiles, name), must(io.ReadAll(response.Body)), 0o600), response.Body.Close()))
}

func (r *Run) start(command func(port string) *exec.Cmd) *Server {
	free := freeAddress()
	server := &Server{Address: free.String()}
	log := must(os.CreateTemp(r.Dir, "log"))
	process := command(strconv.Itoa(free.Port))
	process.Dir, process.Stdout, process.Stderr = r.Dir, log, log
	began := time.Now()
	check(errors.Join(process.Start(), log.Close()))
	server.pid = process.Process.Pid
	server.Stop = sync.OnceFunc(func() {
		_ = process.Process.Signal(syscall.SIGTERM) // A job in the background inherits an ignored SIGINT.
		_ = process.Wait()
	})
	r.Defer(server.Stop)
	for ; time.Since(began) < time.Minute; time.Sleep(5 * time.Millisecond) {
		if connection, err := net.Dial("tcp", server.Address); err == nil {
			server.ReadyAfter = time.Since(began)
			check(connection.Close())
			return server
		}
	}
	panic("the server did not start: " + string(must(os.ReadFile(log.Name()))))
}

// ResidentMB is the memory that the process holds now.
func (s *Server) ResidentMB() float64 {
	kilobytes := must(exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(s.pid)).Output())
	return must(strconv.ParseFloat(strings.TrimSpace(string(kilobytes)), 64)) / 1024
}

// processorTime is 0 where there is no /proc.
func (s *Server) processorTime() (used time.Duration) {
	const tick = 10 * time.Millisecond
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.pid))
	if fields := strings.Fields(string(stat)); len(fields) > 14 {
		used = time.Duration(must(strconv.Atoi(fields[13]))+must(strconv.Atoi(fields[14]))) * tick
	}
	return used
}

// Memory is what the process holds for itself on Linux, without the pages of the program's file, which the kernel can drop and share.
func (s *Server) Memory() string {
	resident := fmt.Sprintf("%.0f MB resident", s.ResidentMB())
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.pid))
	if _, rest, found := strings.Cut(string(status), "RssAnon:"); found {
		return fmt.Sprintf("%.0f MB private; %s", must(strconv.ParseFloat(strings.Fields(rest)[0], 64))/1024, resident)
	}
	return resident
}

// Call makes one JSON request below /api/v1, for setting up. Any status but 2xx ends the benchmark.
func (s *Server) Call(method, path, token string, body any) gjson.Result {
	var content []byte
	if body != nil {
		content = must(json.Marshal(body))
	}
	request := must(http.NewRequest(method, "http://"+s.Address+"/api/v1"+path, bytes.NewReader(content)))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	response := must(http.DefaultClient.Do(request))
	reply := must(io.ReadAll(response.Body))
	check(response.Body.Close())
	if response.StatusCode/100 != 2 {
		panic(fmt.Sprintf("%s %s: %s", method, path, reply))
	}
	return gjson.ParseBytes(reply)
}

// AdminToken signs the first admin in.
func (s *Server) AdminToken() string {
	return s.Call(http.MethodPost, "/auth/login", "", map[string]string{"username": "admin", "password": adminPassword}).Get("access_token").String()
}
