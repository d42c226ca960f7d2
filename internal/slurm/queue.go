package slurm

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// squeue otherwise retries for long when the controller is down.
const queueTimeout = 5 * time.Second

// Latest returns the last submission recorded in logDir. If there is none, the
// error wraps fs.ErrNotExist.
func Latest(logDir string) (Submission, error) {
	path := filepath.Join(logDir, submissionName)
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
	listing, _, err := call(ctx, "", "squeue", s.onCluster("--noheader", "--array", "--format=%F %T", "--jobs="+s.Array+","+s.Final))
	if err != nil {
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
