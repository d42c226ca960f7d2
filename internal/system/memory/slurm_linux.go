package memory

import (
	"context"
	"io/fs"
	"math/bits"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A request is the way in which a Slurm job asked for its memory.
type request int

const (
	unknownRequest request = iota
	perNode
	perCPU
	// wholeNode is --mem=0, or no request on a cluster without a default.
	wholeNode
)

// slurmRooms returns what the Slurm job's allocation leaves. Many clusters have
// no memory cgroup, and kill a job whose resident memory is seen above it.
func slurmRooms(root fs.FS, getenv func(string) string, ask func() request) []uint64 {
	count := func(name string) uint64 {
		n, err := strconv.ParseUint(getenv(name), 10, 32)
		if err != nil {
			return 0
		}
		return n
	}
	node, cpus := count("SLURM_MEM_PER_NODE"), count("SLURM_MEM_PER_CPU")*count("SLURM_CPUS_ON_NODE")
	if node == 0 && cpus == 0 {
		return nil
	}
	// Slurm sets at most one of the two, and leaves what the job inherited from the
	// one that submitted it. In doubt the larger holds, so that no sound run is refused.
	mebibytes := map[request]uint64{perNode: node, perCPU: cpus, unknownRequest: max(node, cpus)}[ask()]
	overflow, limit := bits.Mul64(mebibytes, kibibyte*kibibyte)
	if limit == 0 || overflow != 0 {
		return nil
	}
	used, _ := number(read(root, "proc/self/status"), "VmRSS:")
	return []uint64{remainder(limit, used*kibibyte)}
}

var requestField = regexp.MustCompile(`\sMinMemory(Node|CPU)=(\d)`)

// ownRequest asks the controller about the job that this process is part of.
var ownRequest = sync.OnceValue(func() request {
	// A busy controller must not hold up the job for long.
	const patience = 5 * time.Second
	job, err := strconv.ParseUint(os.Getenv("SLURM_JOB_ID"), 10, 64)
	if err != nil {
		return unknownRequest
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	command := exec.CommandContext(ctx, "scontrol", "show", "job", strconv.FormatUint(job, 10))
	// A default of the user's would send the question to another cluster.
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SLURM_CLUSTERS=") })
	command.WaitDelay = time.Second
	description, _ := command.Output() // Without one the request is unknown.
	switch field := requestField.FindStringSubmatch(string(description)); {
	case field == nil:
		return unknownRequest
	case field[2] == "0":
		return wholeNode
	case field[1] == "CPU":
		return perCPU
	}
	return perNode
})
