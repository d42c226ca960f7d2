package volume

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/tomo"
)

// Rows run from Start up to Stop, without Stop. A Stop of 0 is the end of the frame. It is a pflag.Value.
type Rows struct{ Start, Stop int }

// Set parses START:STOP.
func (r *Rows) Set(text string) error {
	var parsed batch.Range
	if strings.Count(text, ":") != 1 || parsed.Set(text) != nil {
		return fmt.Errorf("%q is not START:STOP with STOP after START, such as 100:120 for 20 rows or 7:8 for row 7", text)
	}
	*r = Rows{parsed.Start, parsed.Stop}
	return nil
}

func (r Rows) String() string { return batch.Range{Start: r.Start, Stop: r.Stop}.String() }

// Type implements pflag.Value.
func (Rows) Type() string { return "range" }

func (r Rows) count() int { return r.Stop - r.Start }

// A band is the part of the frames that is fitted, and the part of that which is kept.
type band struct {
	height       int
	fitted, kept Rows
}

// pickRows settles the band.
func (j *Job) pickRows() error {
	height, kept := j.scan.Setup().Rows, j.orders.Rows
	if kept.Stop = cmp.Or(kept.Stop, height); kept.Start >= height || kept.Stop > height {
		return usagef("--rows is %s, but the views have %d rows after --roi and --bin: give a range within 0:%[2]d", j.orders.Rows, height)
	}
	j.band = newBand(height, kept, j.margin())
	return nil
}

// margin is how many rows away a row of the volume leaves its trace on the detector.
func (j *Job) margin() int {
	// Fringes of a period of p pixels lie 1/(pF) from their source. Those finer than finestFringe carry little.
	// What is not known of the stage is allowed unknownShift rows and unknownTilt degrees.
	const finestFringe, unknownShift, unknownTilt = 4, 8, 1.0
	fringes, shift, tilt := 0.0, 0.0, unknownTilt
	for _, number := range j.scan.Numbers() {
		fringes = max(fringes, 1/(finestFringe*math.Abs(cmp.Or(number.Y, number.X))))
	}
	for _, view := range j.positions {
		for _, s := range j.scan.Shifts(view) {
			shift = max(shift, math.Abs(s.Down))
		}
	}
	if j.orders.Tilt != nil {
		tilt = *j.orders.Tilt
	}
	setup := j.scan.Setup()
	rows := fringes + shift + unknownShift + math.Abs(slope(tilt))*float64(setup.Cols)/2
	if rows < float64(setup.Rows) {
		return int(math.Ceil(rows))
	}
	return setup.Rows
}

func newBand(height int, kept Rows, margin int) band {
	// Fewer rows say too little of the stage and of the density.
	const leastRows = 48
	fitted := Rows{max(kept.Start-margin, 0), min(kept.Stop+margin, height)}
	if least := min(leastRows, height); fitted.count() < least {
		fitted.Start = min(max(fitted.Start-(least-fitted.count())/2, 0), height-least)
		fitted.Stop = fitted.Start + least
	}
	return band{height, fitted, kept}
}

func slope(degrees float64) float64 { return math.Tan(degrees * math.Pi / 180) }

// lean is the column of the axis in the middle of the band, less that in the middle of the frame.
func (b band) lean(tilt float64) float64 {
	return -slope(tilt) * float64(b.fitted.Start+b.fitted.Stop-b.height) / 2
}

// span is the height of the least centred frame that holds the kept rows.
func (b band) span() int { return max(b.height-2*b.kept.Start, 2*b.kept.Stop-b.height) }

// axis turns a given axis into that of the band.
func (b band) axis(given Orders) *float64 {
	if given.Axis == nil || given.Tilt == nil {
		return given.Axis
	}
	return new(*given.Axis + b.lean(*given.Tilt))
}

// narrow returns the problem of the fitted rows. Frames are calibrated whole, so a band has the counts that the whole volume would.
func (b band) narrow(p tomo.Problem) tomo.Problem {
	if b.fitted.count() == b.height {
		return p
	}
	p.Views, p.Flats = bandViews{p.Views, b.fitted}, slices.Clone(p.Flats)
	for i := range p.Flats {
		p.Flats[i].Frames = b.fitted.of(p.Flats[i].Frames)
	}
	return p
}

type bandViews struct {
	whole tomo.Views
	rows  Rows
}

func (v bandViews) View(ctx context.Context, index int) (holo.Problem, error) {
	p, err := v.whole.View(ctx, index)
	p.Holograms, p.Flats = v.rows.of(p.Holograms), v.rows.of(p.Flats)
	return p, err
}

// of copies the rows, so that the frames can be freed.
func (r Rows) of(frames []data.Frame) (parts []data.Frame) {
	for _, f := range frames {
		parts = append(parts, data.Frame{Rows: r.count(), Cols: f.Cols, Pix: slices.Clone(f.Pix[r.Start*f.Cols : r.Stop*f.Cols])})
	}
	return parts
}

// keep cuts the margins off the band's result, and states its axis for the whole frame.
func (b band) keep(r *tomo.Result, given Orders) {
	// An axis that is this many columns off begins to blur.
	const notedLean = 0.25
	slice := r.Volume.Side * r.Volume.Side
	r.Volume.Rows, r.Volume.Voxels = b.kept.count(), r.Volume.Voxels[(b.kept.Start-b.fitted.Start)*slice:][:b.kept.count()*slice]
	lean := b.lean(r.Tilt)
	if given.Axis == nil {
		r.Axis -= lean
		return
	}
	if r.Axis = *given.Axis; given.Tilt == nil && math.Abs(lean) > notedLean {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"The axis was held on column %g in these rows, but it leans by %.2f°, which puts it %.1f columns from where it crosses the frame's middle row. Give --tilt too, or leave out --axis.",
			r.Axis, r.Tilt, math.Abs(lean)))
	}
}
