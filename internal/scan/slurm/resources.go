package slurm

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Resources returns the options by which a task asks for cores, memory and time. It leaves out the memory
// and time that the user has chosen, since sbatch refuses two ways to ask for memory, and a least time above the limit.
func (j Job) Resources() (args []string) {
	if j.Cores > 0 {
		args = append(args, "--cpus-per-task="+strconv.Itoa(j.Cores))
	}
	if j.Memory > 0 && !j.Options.choose([]string{"--mem", "--mem-per-cpu", "--mem-per-gpu"}, "SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU") {
		args = append(args, fmt.Sprintf("--mem=%dM", (j.Memory-1)>>20+1))
	}
	if j.Time > 0 && !j.Options.choose([]string{"--time", "-t", "--time-min"}, "SBATCH_TIMELIMIT") {
		// The least time lets a partition with a lower limit take the tasks. Each of them must have time to read the scan again.
		const leastMinutes = 10
		minutes := int((j.Time-1)/time.Minute) + 1
		args = append(args, fmt.Sprintf("--time=%d", minutes), fmt.Sprintf("--time-min=%d", min(minutes, max(leastMinutes, (minutes-1)/j.Tasks+1))))
	}
	return args
}

// Cores returns those that the options ask for each task, or 0.
func (o Options) Cores() int {
	text, _ := o.value([]string{"--cpus-per-task", "-c"})
	cores, _ := strconv.Atoi(text) // sbatch objects to what is no number.
	return max(cores, 0)
}

// choose reports that one of the options is given, or one of the variables that stand for them.
func (o Options) choose(names []string, variables ...string) bool {
	_, given := o.value(names)
	return given || slices.ContainsFunc(variables, func(name string) bool { return os.Getenv(name) != "" })
}

// value returns the last one given under any of the names.
func (o Options) value(names []string) (text string, given bool) {
	for i, word := range slices.Backward(o) {
		for _, name := range names {
			if word == name && i+1 < len(o) {
				return o[i+1], true
			}
			if strings.HasPrefix(name, "--") {
				name += "="
			}
			if text, found := strings.CutPrefix(word, name); found {
				return text, true
			}
		}
	}
	return "", false
}
