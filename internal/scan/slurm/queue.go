package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// squeue otherwise retries for long when the controller is down.
const queueTimeout = 5 * time.Second

// RecordPath names the file that Latest reads.
func RecordPath(logDir string) string { return filepath.Join(logDir, submissionName) }

// Latest returns the last submission recorded in logDir. If there is none, the
// error wraps fs.ErrNotExist.
func Latest(logDir string) (Submission, error) {
	path := RecordPath(logDir)
	text, err := os.ReadFile(path)
	if err != nil {
		return Submission{}, err
	}
	var s Submission
	if err := json.Unmarshal(text, &s); err != nil || s.Array == "" || s.Final == "" {
		return Submission{}, fmt.Errorf("%s: is damaged", path)
	}
	if s.FormatVersion != formatVersion {
		return Submission{}, fmt.Errorf("%s: format_version is %d, but this phaseret reads only %d", path, s.FormatVersion, formatVersion)
	}
	return s, nil
}

// Queue is what remains of a submission. Its zero value means that all has ended.
type Queue struct {
	Running     int  `json:"running_tasks"`
	Waiting     int  `json:"waiting_tasks"`
	FinalQueued bool `json:"final_job_queued"`
}

// Queue asks Slurm about the submission.
func (s Submission) Queue(ctx context.Context) (Queue, error) {
	ctx, cancel := context.WithTimeout(ctx, queueTimeout)
	defer cancel()
	listing, _, err := call(ctx, "", "squeue", s.onCluster("--noheader", "--all", "--array", "--format=%F %T", "--jobs="+s.Array+","+s.Final))
	switch {
	case err == nil:
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return Queue{}, fmt.Errorf("squeue gave no answer in %v", queueTimeout)
	case strings.Contains(err.Error(), "Invalid job id specified"):
		// So squeue may speak of jobs that ended long ago.
		return Queue{}, nil
	default:
		return Queue{}, err
	}
	var q Queue
	for line := range strings.Lines(listing) {
		switch id, state, _ := strings.Cut(strings.TrimSpace(line), " "); {
		case id == s.Final:
			q.FinalQueued = true
		case id != s.Array:
		case state == "RUNNING" || state == "COMPLETING":
			q.Running++
		default:
			q.Waiting++
		}
	}
	return q, nil
}
