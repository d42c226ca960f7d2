package memory

import (
	"io/fs"
	"math/bits"
	"strconv"
)

// slurmRooms returns what the Slurm job's allocation leaves. Many clusters have
// no memory cgroup, and kill a job whose resident memory is seen above it.
func slurmRooms(root fs.FS, getenv func(string) string) []uint64 {
	count := func(name string) uint64 {
		n, err := strconv.ParseUint(getenv(name), 10, 32)
		if err != nil {
			return 0
		}
		return n
	}
	mebibytes := count("SLURM_MEM_PER_NODE")
	if mebibytes == 0 {
		mebibytes = count("SLURM_MEM_PER_CPU") * count("SLURM_CPUS_ON_NODE")
	}
	overflow, limit := bits.Mul64(mebibytes, kibibyte*kibibyte)
	// --mem=0 asks for the whole node.
	if limit == 0 || overflow != 0 {
		return nil
	}
	used, _ := number(read(root, "proc/self/status"), "VmRSS:")
	return []uint64{remainder(limit, used*kibibyte)}
}
