package compose

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
)

const (
	mostProfiles = 7 // as there are colours to mark them
	// edge stands for the last row or column of any frame.
	edge = -1
)

// segment joins the centres of two pixels.
type segment struct{ fromRow, fromCol, toRow, toCol int }

var (
	wholeLine = regexp.MustCompile(`^(row|col|column)=(\d{1,9})$`)
	twoEnds   = regexp.MustCompile(`^(\d{1,9}),(\d{1,9}):(\d{1,9}),(\d{1,9})$`)
)

func parseSegment(text string) (segment, error) {
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // The patterns admit only what fits.
		return n
	}
	if parts := wholeLine.FindStringSubmatch(compact(text)); parts != nil {
		at := number(parts[2])
		if parts[1] == "row" {
			return segment{at, 0, at, edge}, nil
		}
		return segment{0, at, edge, at}, nil
	}
	parts := twoEnds.FindStringSubmatch(compact(text))
	if parts == nil {
		return segment{}, fmt.Errorf("%q is not row=N, column=N or ROW,COLUMN:ROW,COLUMN, in whole pixels from 0, such as 40,10:40,200", text)
	}
	s := segment{number(parts[1]), number(parts[2]), number(parts[3]), number(parts[4])}
	if s.fromRow == s.toRow && s.fromCol == s.toCol {
		return segment{}, fmt.Errorf("%q has no length: give two different pixels", text)
	}
	return s, nil
}

func (s segment) String() string {
	switch {
	case s.toCol == edge:
		return fmt.Sprint("row=", s.fromRow)
	case s.toRow == edge:
		return fmt.Sprint("column=", s.fromCol)
	}
	return fmt.Sprintf("%d,%d:%d,%d", s.fromRow, s.fromCol, s.toRow, s.toCol)
}

func (s segment) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (p *plate) placeLines() error {
	if len(p.Profiles) > mostProfiles {
		return layoutErrorf("a figure takes at most %d profiles, not %d", mostProfiles, len(p.Profiles))
	}
	if len(p.Profiles) == 0 && p.shows(profile) {
		r := LiveliestRow(p.referencePhase())
		p.Profiles = []segment{{r, 0, r, edge}}
	}
	rows, cols := p.shape()
	for i, s := range p.Profiles {
		if max(s.fromRow, s.toRow) >= rows || max(s.fromCol, s.toCol) >= cols {
			return layoutErrorf("--profile %s leaves the frame, which has rows 0 to %d and columns 0 to %d", s, rows-1, cols-1)
		}
		line := figure.ProfileLine{
			From: figure.Pixel{Row: float64(s.fromRow), Col: float64(s.fromCol)},
			To:   figure.Pixel{Row: float64((s.toRow + rows) % rows), Col: float64((s.toCol + cols) % cols)},
		}
		if len(p.Profiles) > 1 {
			line.Label = strconv.Itoa(i + 1)
		}
		p.lines = append(p.lines, line)
	}
	return nil
}

func (p *plate) referencePhase() data.Frame {
	if p.hasTruth() {
		return p.Truth
	}
	return p.Results[0].Phase
}

// LiveliestRow returns the row that varies most in frames of one shape, as the middle one may miss the object.
func LiveliestRow(frames ...data.Frame) int {
	best, most := frames[0].Rows/2, 0.0
	for row := range frames[0].Rows {
		var spread float64
		for _, frame := range frames {
			var sum, squares float64
			for _, v := range frame.Row(row) {
				sum, squares = sum+float64(v), squares+float64(v)*float64(v)
			}
			spread += squares - sum*sum/float64(frame.Cols)
		}
		if spread > most {
			best, most = row, spread
		}
	}
	return best
}

// profiles returns one plot of all lines, or one for each line if results are compared.
func (p *plate) profiles() []figure.Panel {
	rows, cols := p.shape()
	step, unit := pixelUnit(p.pixelSize(), max(rows, cols))
	empty := figure.Plot{Title: "Profile", X: figure.Axis{Label: "Position (" + unit + ")"}, Y: figure.Axis{Label: p.look(phase, p.absorbers).Label}}
	if !p.compares() {
		for _, line := range p.lines {
			empty.Curves = append(empty.Curves, along(p.Results[0].Phase, line, step))
		}
		return []figure.Panel{empty}
	}
	var plots []figure.Panel
	for _, line := range p.lines {
		plot := empty
		if line.Label != "" {
			plot.Title += " " + line.Label
		}
		for _, s := range p.each(func(r Result) data.Frame { return r.Phase }) {
			curve := along(s.frame, line, step)
			curve.Label = s.name
			plot.Curves = append(plot.Curves, curve)
		}
		if p.hasTruth() {
			curve := along(p.Truth, line, step)
			curve.Label, curve.Style = truthName, figure.Guide
			plot.Curves = append(plot.Curves, curve)
		}
		plots = append(plots, plot)
	}
	return plots
}

// along samples a line about once a pixel. step is a pixel's length on the axis.
func along(frame data.Frame, line figure.ProfileLine, step float64) figure.Curve {
	down, across := line.To.Row-line.From.Row, line.To.Col-line.From.Col
	length := math.Hypot(down, across)
	steps := max(math.Ceil(length), 1)
	curve := figure.Curve{Label: line.Label}
	for i := 0.0; i <= steps; i++ {
		curve.X = append(curve.X, i*length/steps*step)
		curve.Y = append(curve.Y, bilinear(frame, line.From.Row+i*down/steps, line.From.Col+i*across/steps))
	}
	return curve
}

func bilinear(frame data.Frame, down, across float64) float64 {
	within := func(values []float32) float64 {
		left, share := math.Modf(across)
		return (1-share)*float64(values[int(left)]) + share*float64(values[int(math.Ceil(across))])
	}
	top, share := math.Modf(down)
	return (1-share)*within(frame.Row(int(top))) + share*within(frame.Row(int(math.Ceil(down))))
}

// pixelUnit returns a pixel's size in the unit that suits a length of so many pixels.
func pixelUnit(pixelSize float64, pixels int) (size float64, unit string) {
	switch length := pixelSize * float64(pixels); {
	case pixelSize == 0:
		return 1, "pixels"
	case length < 1e-6:
		return pixelSize * 1e9, "nm"
	case length < 1e-3:
		return pixelSize * 1e6, "µm"
	default:
		return pixelSize * 1e3, "mm"
	}
}
