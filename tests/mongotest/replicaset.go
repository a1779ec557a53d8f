package mongotest

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// SetName is the name of every replica set.
const SetName = "test"

// ReplicaSet is three mongod processes on loopback, which end with the test.
type ReplicaSet struct {
	Members []*Member
	t       testing.TB
}

// Member is one process of a set. Its methods are for the test's own goroutine.
type Member struct {
	// Address is host:port.
	Address string
	// Client talks to this member alone, whatever its state.
	Client *mongo.Client

	t         testing.TB
	folder    string
	program   string
	arguments []string
	process   *exec.Cmd
	exited    chan struct{}
}

// StartReplicaSet returns once the set has a primary and two secondaries.
// electionTimeout is how long a silent primary is waited for; 0 is MongoDB's ten seconds.
func StartReplicaSet(t testing.TB, electionTimeout time.Duration) *ReplicaSet {
	t.Helper()
	return startSet(t, electionTimeout, false)
}

// StartWithArbiter is StartReplicaSet with a last member that only votes.
func StartWithArbiter(t testing.TB) *ReplicaSet {
	t.Helper()
	return startSet(t, 0, true)
}

func startSet(t testing.TB, electionTimeout time.Duration, arbiter bool) *ReplicaSet {
	t.Helper()
	set := &ReplicaSet{t: t}
	var members bson.A
	for i := range 3 {
		member := StartMember(t)
		set.Members, members = append(set.Members, member), append(members, bson.M{"_id": i, "host": member.Address, "arbiterOnly": arbiter && i == 2})
	}
	// Without chaining, pausing one secondary cannot hold up the other.
	settings := bson.M{"electionTimeoutMillis": cmp.Or(electionTimeout, 10*time.Second).Milliseconds(), "heartbeatIntervalMillis": 500, "chainingAllowed": false}
	set.Members[0].Run(bson.D{{Key: "replSetInitiate", Value: bson.M{"_id": SetName, "members": members, "settings": settings}}})
	waitUntil(t, "every member has its role", func() bool {
		// Asking for the election saves waiting for its timeout.
		if set.Members[0].State() == "secondary" && set.find("primary") == nil {
			_ = set.Members[0].Client.Database("admin").RunCommand(t.Context(), bson.M{"replSetStepUp": 1}).Err()
		}
		return set.find("primary") != nil && !slices.ContainsFunc(set.Members, func(m *Member) bool { return m.State() == "" })
	})
	return set
}

// URI names all members.
func (s *ReplicaSet) URI() string {
	var addresses []string
	for _, member := range s.Members {
		addresses = append(addresses, member.Address)
	}
	return "mongodb://" + strings.Join(addresses, ",") + "/?replicaSet=" + SetName
}

// Primary waits until a member is the primary.
func (s *ReplicaSet) Primary() (primary *Member) {
	s.t.Helper()
	waitUntil(s.t, "there is a primary", func() bool {
		primary = s.find("primary")
		return primary != nil
	})
	return primary
}

// Secondaries are the members that are not the primary, running or not.
func (s *ReplicaSet) Secondaries() []*Member {
	primary := s.Primary()
	return slices.DeleteFunc(slices.Clone(s.Members), func(m *Member) bool { return m == primary })
}

func (s *ReplicaSet) find(state string) *Member {
	if i := slices.IndexFunc(s.Members, func(m *Member) bool { return m.State() == state }); i >= 0 {
		return s.Members[i]
	}
	return nil
}

// StartMember starts a mongod that waits to be made part of a set.
func StartMember(t testing.TB, arguments ...string) *Member {
	program, err := exec.LookPath(cmp.Or(os.Getenv("MONGODB_TEST_MONGOD"), "mongod"))
	require.NoError(t, err, "this test starts mongod itself: run it under scripts/with-mongo.sh, or put mongod on PATH")
	// A first start syncs hundreds of files on each member, so the folder is in memory if scripts/with-mongo.sh found room.
	folder, err := os.MkdirTemp(os.Getenv("MONGODB_TEST_PARENT"), "member")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) }) // What is left goes with its parent.
	return launch(&Member{t: t, folder: folder, program: program, arguments: append([]string{
		"--replSet", SetName, "--dbpath", folder, "--oplogSize", "128", "--wiredTigerCacheSizeGB", "0.25",
		"--wiredTigerEngineConfigString", "log=(prealloc=false,file_max=10MB)", "--setParameter", "diagnosticDataCollectionEnabled=false",
	}, arguments...)})
}

// StartRouter starts a mongos in front of a member that was started with --configsvr.
func (m *Member) StartRouter(arguments ...string) *Member {
	return launch(&Member{
		t: m.t, folder: m.t.TempDir(), program: filepath.Join(filepath.Dir(m.program), "mongos"),
		arguments: append([]string{"--configdb", SetName + "/" + m.Address}, arguments...),
	})
}

var usedPorts sync.Map

// freeAddress is below the ports that the system hands out, one of which another test could get while a member is down.
func freeAddress() string {
	for {
		address := "127.0.0.1:" + strconv.Itoa(10_000+rand.IntN(10_000))
		if _, used := usedPorts.LoadOrStore(address, true); used {
			continue
		}
		if free, err := net.Listen("tcp", address); err == nil && free.Close() == nil {
			return address
		}
	}
}

func launch(m *Member) *Member {
	t := m.t
	t.Cleanup(m.Kill)
	// Another process can take the port between our closing it and mongod opening it.
	for attempt := 1; ; attempt++ {
		if m.Address = freeAddress(); m.start() {
			break
		}
		require.Less(t, attempt, 3, "mongod did not start: %s", m.Log())
	}
	var err error
	m.Client, err = mongo.Connect(options.Client().SetHosts([]string{m.Address}).SetDirect(true).SetHeartbeatInterval(500 * time.Millisecond))
	require.NoError(t, err)
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond)
		defer cancel()
		_ = m.Client.Disconnect(ctx) // The member may be dead.
	})
	return m
}

// StartAlone starts a set of one member, for a test that needs a server of its own.
func StartAlone(t testing.TB, arguments ...string) *Member {
	m := StartMember(t, arguments...)
	m.Run(bson.D{{Key: "replSetInitiate", Value: bson.M{"_id": SetName, "members": bson.A{bson.M{"_id": 0, "host": m.Address}}}}})
	waitUntil(t, "the member is the primary", func() bool { return m.State() == "primary" })
	return m
}

// URI names this member alone.
func (m *Member) URI() string { return "mongodb://" + m.Address + "/?directConnection=true" }

// PID is the id of the running process.
func (m *Member) PID() int { return m.process.Process.Pid }

func (m *Member) start() bool {
	log, err := os.Create(filepath.Join(m.folder, "log"))
	require.NoError(m.t, err)
	_, port, _ := net.SplitHostPort(m.Address)
	process, exited := exec.Command(m.program, "--bind_ip", "127.0.0.1", "--port", port, "--nounixsocket", "--setParameter", "enableTestCommands=1"), make(chan struct{})
	process.Args = append(process.Args, m.arguments...)
	process.Stdout, process.Stderr = log, log
	endWithParent(process)
	require.NoError(m.t, process.Start())
	require.NoError(m.t, log.Close())
	m.process, m.exited = process, exited
	go func() {
		_ = process.Wait() // Being killed is its usual end.
		close(exited)
	}()
	waitUntil(m.t, "mongod listens or has exited", func() bool { return !m.running() || strings.Contains(m.Log(), "Waiting for connections") })
	return m.running()
}

// Log is what the process has written since it was last started.
func (m *Member) Log() string {
	text, _ := os.ReadFile(filepath.Join(m.folder, "log"))
	return string(text)
}

func (m *Member) running() bool {
	select {
	case <-m.exited:
		return false
	default:
		return m.process != nil
	}
}

// State is "primary", "secondary", "arbiter", or empty for any other and for no answer.
func (m *Member) State() string {
	ctx, cancel := context.WithTimeout(m.t.Context(), time.Second)
	defer cancel()
	var hello struct {
		Primary   bool `bson:"isWritablePrimary"`
		Secondary bool `bson:"secondary"`
		Arbiter   bool `bson:"arbiterOnly"`
	}
	switch {
	case !m.running() || m.Client.Database("admin").RunCommand(ctx, bson.M{"hello": 1}).Decode(&hello) != nil:
	case hello.Primary:
		return "primary"
	case hello.Secondary:
		return "secondary"
	case hello.Arbiter:
		return "arbiter"
	}
	return ""
}

// Run runs an administrative command, which must succeed. Fail points are enabled.
func (m *Member) Run(command bson.D) {
	m.t.Helper()
	require.NoError(m.t, m.Client.Database("admin").RunCommand(m.t.Context(), command).Err())
}

// Kill ends the process at once, as a crash would.
func (m *Member) Kill() {
	if m.running() {
		_ = m.process.Process.Kill() // It may just have exited.
		<-m.exited
	}
}

// Restart starts a killed member on its data and its port.
func (m *Member) Restart() {
	m.t.Helper()
	m.Kill()
	require.True(m.t, m.start(), "mongod did not start: %s", m.Log())
}

// Pause freezes the process: its connections stay open, and nothing is answered.
// A signal takes effect only later, so Pause returns once the system says that it has.
func (m *Member) Pause() {
	m.signal("STOP")
	waitUntil(m.t, "mongod has stopped", func() bool { return stopped(m.PID()) })
}

// Resume undoes Pause.
func (m *Member) Resume() { m.signal("CONT") }

func (m *Member) signal(name string) {
	m.t.Helper()
	require.True(m.t, m.running())
	require.NoError(m.t, exec.Command("sh", "-c", "kill -"+name+" "+strconv.Itoa(m.PID())).Run())
}

// waitUntil has a limit only to end a test that would hang.
func waitUntil(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "still waiting until %s", what)
	}
}
