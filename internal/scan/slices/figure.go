package slices

import (
	"fmt"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
)

// shownSlices fill one row of a two-column figure.
const shownSlices = 3

// Panels returns up to three slices, spread over those of r, on one colour scale.
func (r *Result) Panels() []figure.Image {
	panels := make([]figure.Image, min(len(r.Slices), shownSlices))
	label, factor := r.Quantity.Scale()
	for i := range panels {
		k := i * (len(r.Slices) - 1) / max(len(panels)-1, 1)
		frame := data.NewFrame(r.Slices[k].Rows, r.Slices[k].Cols)
		for p, v := range r.Slices[k].Pix {
			frame.Pix[p] = v * factor
		}
		panels[i] = figure.Image{Title: fmt.Sprintf("Slice of row %d", r.Rows[k]), Frame: frame, Label: label, ScaleBar: i == 0, PixelSize: r.PixelSize}
	}
	return panels
}

func (r *Result) figure() figure.Figure {
	f := figure.Figure{Rows: [][]figure.Panel{figure.SharedScale(r.Panels()...)}}
	if len(r.Slices) == 1 {
		f.Width = figure.OneColumn
	}
	return f
}
