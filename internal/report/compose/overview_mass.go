package compose

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/report/figure"
)

// massRows plots each view's mass against the median, or is empty if there is nothing to compare.
func (s overview) massRows() [][]figure.Panel {
	known := slices.DeleteFunc(slices.Clone(s.Mass), math.IsNaN)
	slices.Sort(known)
	if len(known) < 2 || known[len(known)/2] == 0 {
		return nil
	}
	percent := make([]float64, len(s.Mass))
	for i, mass := range s.Mass {
		percent[i] = 100 * (mass/known[len(known)/2] - 1)
	}
	curves := []figure.Curve{s.perView(percent)}
	if len(s.OddMass) > 0 {
		curves = append(curves, s.marked("Outlier", percent, s.OddMass, figure.Rings))
	}
	return [][]figure.Panel{{figure.Plot{Title: "Mass as fitted", X: s.viewAxis(), Y: figure.Axis{Label: "From the median (%)"}, Curves: curves}}}
}
