package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/phaseret/phaseret/internal/report/resolution"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// volumeStatus has the counts of a scanStatus, so that a script may wait for either.
// The folder of a volume appears only when all is done.
type volumeStatus struct {
	FormatVersion int      `json:"format_version"`
	Kind          string   `json:"kind"`
	Views         int      `json:"views"`
	Done          int      `json:"done"`
	Failed        int      `json:"failed"`
	Missing       int      `json:"missing"`
	Converged     bool     `json:"converged"`
	Period        *float64 `json:"period_px"`
	Warnings      []string `json:"warnings"`
}

func printVolumeStatus(w io.Writer, dir string, next *unfinishedStatus, asJSON bool) error {
	v, err := result.LoadVolume(dir)
	if err != nil {
		return err
	}
	r := v.Report
	if asJSON {
		return printJSON(w, volumeStatus{FormatVersion: 1, Kind: r.Kind, Views: r.Views, Done: r.Views, Converged: r.Converged, Period: r.Period, Warnings: r.Warnings})
	}
	pinned, err := v.ShiftsPinned()
	if err != nil {
		return err
	}
	var text strings.Builder
	row := func(name, value string) { fmt.Fprintf(&text, "%-10s %s\n", name, value) }
	row("volume", fmt.Sprintf("%s, by %s, done in %.1f s", describeVoxels(r), r.Method, r.Seconds))
	row("views", strconv.Itoa(r.Views))
	for _, o := range r.Omissions() {
		row("left out", fmt.Sprintf("%s (%s)", batch.ListViews(o.Views), o.Reason))
	}
	origin, shift := map[bool]string{true: "given", false: "found"}, r.TypicalShift()
	row("axis", fmt.Sprintf("column %.2f (%s), tilt %s (%s)", r.Axis, origin[r.AxisGiven], r.TiltText(), origin[r.TiltGiven]))
	row("shifts", fmt.Sprintf("%.2f in x and %.2f in y, as r.m.s. voxels (%s)", shift.X, shift.Y, origin[pinned]))
	row("beam", string(r.Beam))
	row("converged", map[bool]string{true: "yes", false: "no"}[r.Converged])
	row("deviance", fmt.Sprintf("%.3g", r.Deviance))
	if r.Period != nil {
		row("period", resolution.Period(*r.Period, r.Voxel()))
	}
	for _, warning := range r.Warnings {
		row("warning", warning)
	}
	if next != nil && next.LastCheckpoint != nil {
		row("unfinished", "a run that would replace this volume saved a checkpoint at "+next.LastCheckpoint.Format(time.DateTime))
	}
	if next != nil && next.Slurm.hasTasks() {
		row("slurm", next.Slurm.String())
	}
	_, err = io.WriteString(w, text.String())
	return err
}
