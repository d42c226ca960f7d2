package memory

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/phaseret/phaseret/internal/scan/slurm/slurmtest"
)

// reportVariable makes the test binary, as a job, print the room that Slurm leaves it.
const reportVariable = "PHASERET_TEST_REPORT_ROOM"

func TestOnSlurmAJobIgnoresTheMemoryOfItsSubmitter(t *testing.T) {
	if os.Getenv(reportVariable) != "" {
		fmt.Println(slurmRooms(fstest.MapFS{}, os.Getenv, ownRequest))
		return
	}
	slurmtest.Run(t, func(t *testing.T) {
		self, err := os.Executable()
		if err != nil {
			t.Fatal(err)
		}
		const mebibyte = 1 << 20
		jobs := []struct {
			inherited, asked string
			want             []uint64
		}{
			{"SLURM_MEM_PER_NODE=77", "--mem-per-cpu=100", []uint64{100 * mebibyte}},
			{"SLURM_MEM_PER_NODE=900", "--mem-per-cpu=100", []uint64{100 * mebibyte}},
			{"SLURM_MEM_PER_CPU=900", "--mem=200", []uint64{200 * mebibyte}},
			{"SLURM_MEM_PER_NODE=77", "--mem=0", nil},
		}
		dir := t.TempDir()
		log := func(i int) string { return filepath.Join(dir, fmt.Sprint(i)) }
		for i, job := range jobs {
			slurmtest.Output(t, "env", job.inherited, reportVariable+"=1", "sbatch", job.asked, "--output="+log(i), "--wrap", "'"+self+"' -test.run="+t.Name())
		}
		slurmtest.AwaitEmptyQueue(t)
		for i, job := range jobs {
			if said, err := os.ReadFile(log(i)); err != nil || !strings.HasPrefix(string(said), fmt.Sprintln(job.want)) {
				t.Errorf("%+v: the job said %q (%v)", job, said, err)
			}
		}
	})
}
