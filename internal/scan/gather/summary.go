package gather

import (
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/report/safecsv"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

var summaryHeader = []string{
	"view", "source", "angle_deg", "status", "outlier",
	"deviance", "converged", "photons_per_pixel", "unmeasured_pixels", "newton_steps",
	"phase_min", "phase_mean", "phase_max", "warnings", "error",
	"empty_beam_edges", "empty_beam_share", "large_scale_uncertainty_rad", "solver_revision",
	"hot_pixels", "saturated_pixels", "mass", "mass_corrected", "mass_factor",
}

// header names the range of the images for what they hold.
func (s *snapshot) header() []string {
	header := slices.Clone(summaryHeader)
	if s.Options.OnlyAbsorbs() {
		for i, name := range header {
			header[i] = strings.Replace(name, "phase_", "absorption_", 1)
		}
	}
	return header
}

func writeSummary(_ context.Context, s *snapshot, path string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		table := csv.NewWriter(w)
		if err := table.Write(s.header()); err != nil {
			return err
		}
		for _, v := range s.views {
			if err := table.Write(s.summaryRow(v)); err != nil {
				return err
			}
		}
		table.Flush()
		return table.Error()
	})
}

func (s *snapshot) summaryRow(v view) []string {
	fit := []string{
		number(v.Deviance), strconv.FormatBool(v.Converged), number(v.Photons), strconv.Itoa(v.Unmeasured), strconv.Itoa(v.Steps),
		number(v.PhaseMin), number(v.PhaseMean), number(v.PhaseMax),
	}
	if v.State != batch.Done {
		clear(fit) // zeros would pass for measurements
	}
	row := []string{strconv.Itoa(v.View), safecsv.Text(s.Names[v.View]), number(s.angle(v)), string(v.State), v.outlier()}
	return slices.Concat(row, fit, []string{safecsv.Text(strings.Join(v.warnings(), " | ")), safecsv.Text(v.Error)}, originCells(v.Record), faultCells(v.Record), s.massCells(v.Record))
}

// warnings adds this view's part in the warnings of the folder.
func (v view) warnings() []string {
	warnings := slices.Clone(v.Warnings)
	if v.IsEarlier() {
		warnings = append(warnings, "An earlier version of the solver made this view, and views from two versions do not match: phaseret status gives the command to redo it.")
	}
	if v.Input.Unconfirmed {
		warnings = append(warnings, "Its input may have changed since it was solved.")
	}
	return warnings
}

// originCells say what the solver found, and which solver it was.
func originCells(r batch.Record) []string {
	var edges, share, uncertainty, solver string
	if r.EmptyBeam != nil {
		edges, share = r.EmptyBeam.Set().String(), number(r.EmptyBeam.Share)
	}
	if r.Uncertainty != nil {
		uncertainty = number(*r.Uncertainty)
	}
	if r.State == batch.Done {
		solver = strconv.Itoa(int(r.Solver))
	}
	return []string{edges, share, uncertainty, solver}
}

// faultCells are empty for a view whose record does not tell the kinds apart.
func faultCells(r batch.Record) []string {
	if r.Bad == nil {
		return []string{"", ""}
	}
	return []string{strconv.Itoa(r.Bad.Hot), strconv.Itoa(r.Bad.Saturated)}
}

func number(v float64) string { return safecsv.Number(v, 8) }
