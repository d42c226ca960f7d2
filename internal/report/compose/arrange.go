package compose

import (
	"slices"

	"github.com/phaseret/phaseret/internal/report/figure"
)

// Frames beyond these ratios of columns to rows get an arrangement of their own.
const wideFrame, tallFrame = 3, 0.7

// narrowFigure is the width, in font sizes, under which two plots cannot stand side by side.
const narrowFigure = 40

func (p *plate) aspect() float64 {
	rows, cols := p.shape()
	return float64(cols) / float64(rows)
}

func (p *plate) defaultRows() []row {
	switch {
	case p.hasTruth() && len(p.Results) == 1 && p.ems() >= narrowFigure:
		return []row{{phase, errorMap}, {profile}}
	case p.hasTruth():
		return []row{{phase}, {errorMap}, {profile}}
	case p.compares():
		return []row{{phase}, {profile}}
	}
	progress := convergence
	if len(p.Results[0].Steps) == 0 {
		progress = distribution
	}
	var rows []row
	switch narrow := p.ems() < narrowFigure; {
	case p.aspect() > wideFrame:
		rows = []row{{hologram}, {phase}, {residual}, {progress}}
	case p.aspect() < tallFrame && !narrow:
		rows = []row{{hologram, phase, residual}, {progress}}
	case p.aspect() >= tallFrame && narrow:
		rows = []row{{phase}, {hologram, residual}, {progress}}
	default:
		rows = []row{{hologram, phase}, {residual, progress}}
	}
	if len(p.Results[0].Beams) > 0 {
		rows = slices.Concat(rows, p.beamRows())
	}
	if len(p.Profiles) > 0 {
		rows = append(rows, row{profile})
	}
	return rows
}

// beamRows keeps the beam's images at the size of those above them.
func (p *plate) beamRows() []row {
	switch {
	case p.aspect() > wideFrame:
		return []row{{beamAmplitude}, {beamPhase}}
	case p.aspect() < tallFrame && p.ems() >= narrowFigure:
		return []row{{beamAmplitude, beamPhase, blank}}
	default:
		return []row{{beamAmplitude, beamPhase}}
	}
}

// arrange returns the closest packing of the rows that has room for its labels.
// If none has, it returns the loosest, whose drawing will say what to change.
func (p *plate) arrange(rows [][]figure.Panel) (f figure.Figure) {
	imageWidths := []float64{8.3, 12} // in font sizes
	switch {
	case !p.compares():
		imageWidths = imageWidths[:1]
	case p.aspect() > wideFrame:
		imageWidths = []float64{25}
	case p.aspect() < tallFrame:
		imageWidths = slices.Insert(imageWidths, 0, 6)
	}
	for i, least := range imageWidths {
		f = p.sized(nil)
		for _, panels := range rows {
			f.Rows = append(f.Rows, wrap(panels, p.capacity(panels, least))...)
		}
		if i == len(imageWidths)-1 {
			break
		}
		if _, err := f.Layout(); err == nil {
			break
		}
	}
	return f
}

// capacity is how many of the panels stay legible in one row. The images of one
// result stay as the layout has them.
func (p *plate) capacity(panels []figure.Panel, leastImage float64) int {
	const colourBar, leastPlot = 5, narrowFigure / 2 // in font sizes
	switch {
	case !slices.ContainsFunc(panels, isImage):
		return max(int(p.ems()/leastPlot), 1)
	case p.compares():
		return max(int((p.ems()-colourBar)/leastImage), 1)
	default:
		return len(panels)
	}
}

func isImage(panel figure.Panel) bool {
	_, is := panel.(figure.Image)
	return is
}

// wrap breaks panels into rows of equal length, each ending in its colour bar.
func wrap(panels []figure.Panel, capacity int) (rows [][]figure.Panel) {
	panels = slices.Clone(panels)
	count := (len(panels) + capacity - 1) / capacity
	length := (len(panels) + count - 1) / count
	for part := range slices.Chunk(panels, length) {
		if last, is := part[len(part)-1].(figure.Image); is {
			last.NoColourBar = false
			part[len(part)-1] = last
		}
		rows = append(rows, append(part, make([]figure.Panel, length-len(part))...))
	}
	return rows
}
