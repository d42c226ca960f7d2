package figure

import (
	"cmp"
	"fmt"
	"io"

	"github.com/phaseret/phaseret/internal/report/safecsv"
)

// WriteCSV writes the plot's numbers: a column of x and one of y for each curve,
// then one of x for each reference. A column is named "curve: axis", or by its
// axis alone if it belongs to a lone curve without a label.
func (p Plot) WriteCSV(w io.Writer) error {
	if _, err := p.prepare(); err != nil {
		return fmt.Errorf("figure: %w", err)
	}
	x, y := cmp.Or(p.X.Label, "x"), cmp.Or(p.Y.Label, "y")
	var columns []safecsv.Column
	for i, c := range p.Curves {
		prefix := cmp.Or(c.Label, fmt.Sprint("Curve ", i+1)) + ": "
		if c.Label == "" && len(p.Curves) == 1 {
			prefix = ""
		}
		columns = append(columns, safecsv.Column{Name: prefix + x, Values: c.X})
		if c.Style != Rug {
			columns = append(columns, safecsv.Column{Name: prefix + y, Values: c.Y})
		}
	}
	for i, r := range p.References {
		columns = append(columns, safecsv.Column{Name: cmp.Or(r.Label, fmt.Sprint("Reference ", i+1)) + ": " + x, Values: r.X})
	}
	return safecsv.Write(w, columns...)
}

// LetteredPlot is a plot with the letter that its place in a figure gives it.
type LetteredPlot struct {
	Letter string
	Plot
}

// Plots returns the panels that have curves, in reading order.
func (f Figure) Plots() []LetteredPlot {
	var plots []LetteredPlot
	count := 0
	for _, row := range f.Rows {
		for _, panel := range row {
			if p, ok := panel.(Plot); ok {
				plots = append(plots, LetteredPlot{letter(count), p})
			}
			if panel != nil {
				count++
			}
		}
	}
	return plots
}
