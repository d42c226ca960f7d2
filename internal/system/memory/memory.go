// Package memory tells how much more memory this process can use, so that a
// job that is too large is refused before it starts.
package memory

// Available returns how many more bytes the process can use without swapping
// or meeting a limit. On Linux that is the least of what the machine, each
// enclosing cgroup, the Slurm job and the process's resource limits leave. known
// is false where the system does not say.
func Available() (bytes uint64, known bool) { return available() }
