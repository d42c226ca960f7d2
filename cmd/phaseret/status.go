package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/slurm"
)

// slurmDir is the part of a scan's folder that holds the jobs' logs.
const slurmDir = "slurm"

func newStatusCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "status DIR",
		Short: "Show how far a scan has come",
		Long: `Count the views that are done, failed and missing in the folder of a batch, and
give their rate. For a scan submitted with --slurm, also show its jobs.
It changes nothing, and may be used while the scan runs. For the folder of a
finished volume, show its size, fit, resolution and warnings; for an unfinished
one, its last checkpoint, its jobs and how to go on.`,
		Example: `  phaseret status scan          # as a table
  phaseret status scan --json   # for scripts`,
		Args: cobra.ExactArgs(1),
		RunE: action(func(command *cobra.Command, args []string) error {
			unfinished := readUnfinished(command, args[0])
			if result.HoldsVolume(args[0]) {
				return printVolumeStatus(command.OutOrStdout(), args[0], unfinished, asJSON)
			}
			if unfinished != nil {
				return unfinished.print(command.OutOrStdout(), asJSON)
			}
			status, err := readStatus(args[0])
			if err != nil {
				return err
			}
			status.Slurm = readJobs(command, args[0])
			if !asJSON {
				return status.print(command.OutOrStdout())
			}
			return printJSON(command.OutOrStdout(), status)
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

// scanStatus is the progress of the views that the outputs show. Its pointers are nil until a view is done.
type scanStatus struct {
	FormatVersion int           `json:"format_version"`
	Views         int           `json:"views"`
	Done          int           `json:"done"`
	Failed        int           `json:"failed"`
	Missing       int           `json:"missing"`
	Rate          *float64      `json:"views_per_second"`
	SecondsLeft   *float64      `json:"seconds_left"`
	LastDone      *time.Time    `json:"last_done"`
	Failures      []viewFailure `json:"failures"`
	MissingViews  []int         `json:"missing_views"`
	Slurm         *jobStatus    `json:"slurm"`
	EarlierViews  []int         `json:"earlier_solver_views"`
	Warnings      []string      `json:"warnings"`
	result.Specimen
}

type viewFailure struct {
	View  int    `json:"view"`
	Error string `json:"error"`
}

// jobStatus has no Queue where Slurm does not answer.
type jobStatus struct {
	Array string       `json:"array_job"`
	Final string       `json:"final_job"`
	Queue *slurm.Queue `json:"queue"`
}

// A span is the time in which one view was solved.
type span struct{ start, end time.Time }

func readStatus(dir string) (*scanStatus, error) {
	folder, err := batch.Open(dir)
	if err != nil {
		return nil, err
	}
	warnings, err := folder.Warnings()
	if err != nil {
		return nil, err
	}
	specimen, err := folder.Specimen()
	if err != nil {
		return nil, err
	}
	wide, err := folder.WidthWarnings(nil)
	if err != nil {
		return nil, err
	}
	warnings = append(warnings, wide...)
	s := &scanStatus{Specimen: specimen, FormatVersion: 1, Failures: []viewFailure{}, MissingViews: []int{}, EarlierViews: []int{}, Warnings: append([]string{}, warnings...)}
	var spans []span
	for _, view := range folder.Positions() {
		record, err := folder.Record(view)
		if err != nil {
			return nil, err
		}
		switch record.State {
		case batch.Done:
			s.Done++
			if record.IsEarlier() {
				s.EarlierViews = append(s.EarlierViews, view)
			}
			if image, err := os.Stat(folder.ImagePath(view)); err == nil {
				took := time.Duration(record.Seconds * float64(time.Second))
				spans = append(spans, span{image.ModTime().Add(-took), image.ModTime()})
			}
		case batch.Failed:
			s.Failures = append(s.Failures, viewFailure{view, record.Error})
		case batch.Pending:
			s.MissingViews = append(s.MissingViews, view)
		}
	}
	s.Failed, s.Missing = len(s.Failures), len(s.MissingViews)
	s.Views = s.Done + s.Failed + s.Missing
	if busy, last := busyTime(spans); busy > 0 {
		rate := float64(len(spans)) / busy.Seconds()
		s.Rate, s.SecondsLeft, s.LastDone = &rate, new(float64(s.Missing)/rate), &last
	}
	return s, nil
}

// busyTime is the time in which at least one view was being solved, so that
// neither a wait in the queue nor a pause between runs lowers the rate.
func busyTime(spans []span) (busy time.Duration, last time.Time) {
	slices.SortFunc(spans, func(a, b span) int { return a.start.Compare(b.start) })
	for _, s := range spans {
		if s.end.After(last) {
			busy += min(s.end.Sub(s.start), s.end.Sub(last))
			last = s.end
		}
	}
	return busy, last
}

// readJobs returns nil for a scan that was never submitted.
func readJobs(command *cobra.Command, dir string) *jobStatus {
	submission, err := slurm.Latest(filepath.Join(dir, slurmDir))
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			warn(command, []string{err.Error()})
		}
		return nil
	}
	jobs := &jobStatus{Array: submission.Array, Final: submission.Final}
	if queue, err := submission.Queue(command.Context()); err == nil {
		jobs.Queue = &queue
	}
	return jobs
}

func (s *scanStatus) print(w io.Writer) error {
	const mostFailures = 5
	var text strings.Builder
	row := func(name, value string) { fmt.Fprintf(&text, "%-10s %s\n", name, value) }
	row("views", strconv.Itoa(s.Views))
	row("done", fmt.Sprintf("%d (%d%%)", s.Done, 100*s.Done/max(s.Views, 1)))
	row("failed", strconv.Itoa(s.Failed))
	for _, failure := range s.Failures[:min(s.Failed, mostFailures)] {
		row("", fmt.Sprintf("view %d: %s", failure.View, failure.Error))
	}
	if s.Failed > mostFailures {
		row("", fmt.Sprintf("and %d more, which --json lists", s.Failed-mostFailures))
	}
	row("missing", countAndList(s.MissingViews))
	if specimen := describeSpecimen(s.Specimen); specimen != "" {
		row("specimen", specimen)
	}
	if s.Rate != nil {
		row("rate", fmt.Sprintf("%.1f views a minute", *s.Rate*60))
		row("last done", s.LastDone.Format(time.DateTime))
	}
	if s.Rate != nil && s.Missing > 0 {
		row("time left", fmt.Sprintf("%v at that rate", time.Duration(*s.SecondsLeft+1)*time.Second))
	}
	if s.Slurm != nil {
		row("slurm", s.Slurm.String())
	}
	for _, warning := range s.Warnings {
		row("warning", warning)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// countAndList returns, for instance, "4 (views 2, 7-9)".
func countAndList(views []int) string {
	if len(views) == 0 {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", len(views), batch.ListViews(views))
}

func (j *jobStatus) String() string {
	jobs := fmt.Sprintf("job array %s and final job %s: ", j.Array, j.Final)
	switch q := j.Queue; {
	case q == nil:
		return jobs + "squeue is absent or does not answer"
	case q.Running+q.Waiting > 0:
		return jobs + fmt.Sprintf("%s running, %d waiting", plural(q.Running, "task"), q.Waiting)
	case q.FinalQueued:
		return jobs + "the tasks have ended, the final job has not"
	}
	return jobs + "ended"
}
