// Package slurmtest runs a test on a private Slurm cluster of one node.
package slurmtest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/phaseret/phaseret/internal/system/need"
)

const (
	insideVariable = "PHASERET_TEST_IN_NAMESPACE"
	patience       = 2 * time.Minute
)

// The network namespace keeps the cluster's ports private. The PID namespace
// ends every daemon and job with the test, however that ends.
var isolate = []string{"--net", "--pid", "--fork", "--kill-child", "--mount-proc"}

var debianPackages = map[string]string{
	"unshare": "util-linux", "setpriv": "util-linux", "ip": "iproute2", "munged": "munge",
	"slurmctld": "slurmctld", "slurmd": "slurmd", "sbatch": "slurm-client",
}

// The node claims four cores and 4 GiB, whatever the machine has. A requeued task waits
// for cred_expire, which is otherwise two minutes.
const configuration = `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=DIR/munge.socket,cred_expire=5
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4096
PartitionName=main Nodes=node Default=YES State=UP
`

// Run calls test where Slurm's commands reach a new cluster. For that it runs
// the test binary again in new namespaces, so t must be a top-level test.
func Run(t *testing.T, test func(*testing.T)) {
	t.Helper()
	if os.Getenv(insideVariable) == t.Name() {
		start(t)
		test(t)
		return
	}
	if testing.Short() {
		t.Skip("starts a Slurm cluster")
	}
	for program, debianPackage := range debianPackages {
		need.Program(t, program, debianPackage)
	}
	need.Part(t, "root, with network and PID namespaces", checkPrivileges())
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	args := append([]string{"--pdeathsig=KILL", "unshare"}, isolate...)
	// The shell is process 1, and so reaps the orphans that Slurm waits for.
	args = append(args, "sh", "-c", `"$@"; exit $?`, "sh", self, "-test.v", "-test.timeout=8m", "-test.run=^"+t.Name()+"$")
	inside := exec.CommandContext(t.Context(), "setpriv", args...)
	inside.Env = append(withoutSlurm(os.Environ()), insideVariable+"="+t.Name())
	output, err := inside.CombinedOutput()
	t.Logf("in the namespaces:\n%s", output)
	if err != nil {
		t.Fatal(err)
	}
}

func checkPrivileges() error {
	if os.Geteuid() != 0 {
		return errors.New("slurmd starts jobs only as root")
	}
	if output, err := exec.Command("unshare", append(isolate, "true")...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

// withoutSlurm drops the settings of any cluster on which the test itself runs.
func withoutSlurm(environment []string) (kept []string) {
	for _, variable := range environment {
		if !strings.HasPrefix(variable, "SLURM_") && !strings.HasPrefix(variable, "SBATCH_") && !strings.HasPrefix(variable, "SQUEUE_") {
			kept = append(kept, variable)
		}
	}
	return kept
}

func start(t *testing.T) {
	t.Helper()
	Output(t, "ip", "link", "set", "lo", "up")
	// getaddrinfo resolves no IPv4 address while 127.0.0.1 is the only one.
	Output(t, "ip", "address", "add", "127.0.0.2/8", "dev", "lo")
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	err := errors.Join(
		os.Mkdir(in("state"), 0o700), os.Mkdir(in("spool"), 0o700),
		os.WriteFile(in("munge.key"), []byte(rand.Text()+rand.Text()), 0o600),
		os.WriteFile(in("slurm.conf"), []byte(strings.ReplaceAll(configuration, "DIR", dir)), 0o600),
	)
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("SLURM_CONF", in("slurm.conf"))
	// Without --force, munged wants a socket that every user can reach.
	daemon(t, "munged", "--foreground", "--force", "--socket="+in("munge.socket"), "--key-file="+in("munge.key"),
		"--pid-file="+in("munged.pid"), "--seed-file="+in("munged.seed"))
	Await(t, "munged", func() bool { _, err := os.Stat(in("munge.socket")); return err == nil })
	daemon(t, "slurmctld", "-D")
	daemon(t, "slurmd", "-D", "-N", "node")
	Await(t, "an idle node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--format=%T").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
}

// daemon runs a program until the test ends, and shows its log if that failed.
func daemon(t *testing.T, name string, args ...string) {
	t.Helper()
	var log strings.Builder
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdout, command.Stderr, command.WaitDelay = &log, &log, time.Second
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = command.Wait() // It was killed.
		if t.Failed() {
			t.Logf("%s:\n%s", name, &log)
		}
	})
}

// Output runs a program that must succeed, and returns what it printed.
func Output(t *testing.T, name string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, output)
	}
	return strings.TrimSpace(string(output))
}

// Await polls until done reports true.
func Await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", patience, what)
		}
	}
}

// AwaitEmptyQueue returns when every job has ended.
func AwaitEmptyQueue(t *testing.T) {
	t.Helper()
	Await(t, "an empty queue", func() bool {
		time.Sleep(200 * time.Millisecond)
		return Output(t, "squeue", "--noheader") == ""
	})
}
