package gather

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/atomicfile"
	"github.com/phaseret/phaseret/internal/batch"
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
	row := []string{strconv.Itoa(v.View), asText(s.Names[v.View]), number(s.angle(v)), string(v.State), v.outlier()}
	return append(append(row, fit...), asText(strings.Join(v.Warnings, " | ")), asText(v.Error))
}

// number is empty for NaN.
func number(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', 8, 64)
}

var (
	// Where the decimal sign is a comma, spreadsheets split cells at semicolons.
	formulaStart = regexp.MustCompile(`(^|;)([\s"]*[=+\-@])`)
	numberLike   = regexp.MustCompile(`^[\d\s.,:/%eE+\-]*\d[\d\s.,:/%eE+\-]*$`)
)

// asText puts an apostrophe before what a spreadsheet would run or convert.
func asText(text string) string {
	text = formulaStart.ReplaceAllString(strings.ToValidUTF8(text, "\uFFFD"), "$1'$2")
	if numberLike.MatchString(text) {
		return "'" + text
	}
	return text
}
