package slurm

import (
	"strings"
	"testing"
	"time"
)

func TestResourcesYieldToTheUser(t *testing.T) {
	const memory, limit = " --mem=1025M", " --time=121 --time-min=31"
	for _, name := range []string{"SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU", "SBATCH_TIMELIMIT"} {
		t.Setenv(name, "")
	}
	for options, want := range map[string]string{
		"--mem-bind=local": memory + limit, "--mem-per-cpu=1G": limit, "--mem 0": limit, "-t5": memory, "-t 5 --mem=1G": "", "--time=1:00": memory,
	} {
		job := Job{Tasks: 4, Cores: 2, Memory: 1<<30 + 1, Time: 2*time.Hour + time.Second, Options: strings.Fields(options)}
		if got := strings.Join(job.Resources(), " "); got != "--cpus-per-task=2"+want {
			t.Errorf("beside %s, a task asks for %s", options, got)
		}
	}
	for options, want := range map[string]int{"-c8": 8, "-c 2 --cpus-per-task=3": 3, "--cpus-per-task 5": 5, "--comment=7": 0} {
		if got := Options(strings.Fields(options)).Cores(); got != want {
			t.Errorf("%s asks for %d cores, want %d", options, got, want)
		}
	}
}
