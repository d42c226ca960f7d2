package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/slurm"
	"github.com/phaseret/phaseret/internal/scan/volume"
)

// unfinishedStatus is that of a volume that is begun or submitted. It knows no checkpoints under --scratch.
type unfinishedStatus struct {
	FormatVersion  int        `json:"format_version"`
	Kind           string     `json:"kind"`
	LastCheckpoint *time.Time `json:"last_checkpoint"`
	Slurm          *jobStatus `json:"slurm"`
}

// readUnfinished returns nil unless dir has the checkpoints or the jobs of a volume, and no batch.
func readUnfinished(command *cobra.Command, dir string) *unfinishedStatus {
	saved, last := volume.Checkpoints(dir)
	if jobs, _ := slurm.Latest(filepath.Join(dir, slurmDir)); saved == 0 && !jobs.Together {
		return nil
	}
	if _, err := batch.Open(dir); err == nil {
		return nil
	}
	s := &unfinishedStatus{FormatVersion: 1, Kind: "unfinished_volume", Slurm: readJobs(command, dir)}
	if saved > 0 {
		s.LastCheckpoint = &last
	}
	return s
}

func (j *jobStatus) hasTasks() bool {
	return j != nil && j.Queue != nil && j.Queue.Running+j.Queue.Waiting > 0
}

func (s *unfinishedStatus) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return printJSON(w, s)
	}
	var text strings.Builder
	row := func(name, value string) { fmt.Fprintf(&text, "%-10s %s\n", name, value) }
	row("volume", "unfinished")
	if s.LastCheckpoint != nil {
		row("checkpoint", s.LastCheckpoint.Format(time.DateTime))
	} else {
		row("checkpoint", "none in this folder")
	}
	if s.Slurm != nil {
		row("slurm", s.Slurm.String())
	}
	switch {
	case s.Slurm == nil || s.Slurm.Queue == nil:
		row("to go on", "unless it is still running, run the same phaseret volume command again, which resumes")
	case !s.Slurm.hasTasks():
		row("to go on", howToGoOn)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
