package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// carried names the variables by which libhdf5, its filters and linked files are found and opened.
var carried = []string{
	"PHASERET_HDF5_LIBRARY", "HDF5_ROOT", "HDF5_DIR", "HDF5_PLUGIN_PATH", "HDF5_PLUGIN_PRELOAD",
	"HDF5_VDS_PREFIX", "HDF5_EXT_PREFIX", "HDF5_EXTFILE_PREFIX", "CONDA_PREFIX", "LD_LIBRARY_PATH",
}

// exports returns the lines that restore those variables in a job, which
// --export=NONE or a site's SBATCH_EXPORT starts without them.
func (j Job) exports() string {
	var lines strings.Builder
	chosen := strings.Join(j.Options, " ") + " " + os.Getenv("SBATCH_EXPORT")
	for _, name := range carried {
		if value := os.Getenv(name); value != "" && !strings.Contains(chosen, name+"=") {
			lines.WriteString("export " + name + "=" + quote(value) + "\n")
		}
	}
	// Spack shows its HDF5 only through the PATH.
	if h5cc, err := exec.LookPath("h5cc"); err == nil {
		lines.WriteString("export PATH=" + quote(filepath.Dir(h5cc)) + `:"$PATH"` + "\n")
	}
	return lines.String()
}

// ownMemory names the variables that tell a job its memory. Slurm would pass those
// of a job that submits on to ours, where they need not be true.
var ownMemory = []string{"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"}

// environmentOf drops the user's defaults for squeue and scancel, with which
// they would overlook jobs or ask another cluster. Those for sbatch stay.
func environmentOf(program string) []string {
	if program == "sbatch" {
		return slices.DeleteFunc(os.Environ(), func(variable string) bool {
			name, _, _ := strings.Cut(variable, "=")
			return slices.Contains(ownMemory, name)
		})
	}
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, strings.ToUpper(program)+"_") || strings.HasPrefix(variable, "SLURM_CLUSTERS=")
	})
}

// TaskCount returns the size of the array that this process is a task of, or 1.
func TaskCount() int {
	count, _ := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_COUNT"))
	return max(count, 1)
}
