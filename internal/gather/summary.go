package gather

import (
	"context"
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/atomicfile"
	"github.com/phaseret/phaseret/internal/batch"
	"github.com/phaseret/phaseret/internal/sheet"
)

var summaryHeader = []string{
	"view", "source", "angle_deg", "status", "outlier",
	"deviance", "converged", "photons_per_pixel", "unmeasured_pixels", "newton_steps",
	"phase_min", "phase_mean", "phase_max", "warnings", "error",
}

func writeSummary(_ context.Context, s *snapshot, path string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		table := csv.NewWriter(w)
		if err := table.Write(summaryHeader); err != nil {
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
	row := []string{strconv.Itoa(v.View), sheet.Text(s.Names[v.View]), number(s.angle(v)), string(v.State), v.outlier()}
	return append(append(row, fit...), sheet.Text(strings.Join(v.Warnings, " | ")), sheet.Text(v.Error))
}

func number(v float64) string { return sheet.Number(v, 8) }
