package tomo

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// sinogramRows, spread over the height, average out the errors of single rows.
const sinogramRows = 16

// guessAxis compares opposite views. Propagation is symmetric, so holograms serve as well as phases.
func (j *job) guessAxis(levels []level) (float64, error) {
	if j.settings.Axis != nil {
		return *j.settings.Axis, nil
	}
	l := levels[1] // Binning spares noise and time, and the fit refines the guess.
	layout, err := fresnel.NewOperator(l.setup)
	if err != nil {
		return 0, err
	}
	sinograms := newSinograms(l.setup.Rows, l.setup.Cols, len(l.views))
	for view, e := range l.views {
		sinograms.add(view, e.unpack(layout, l.setup, 0, l.setup.Rows)[0].contrast())
	}
	axis, source, err := rotation.FindAxis(sinograms, l.angles)
	if err == nil && source == rotation.OppositeViews {
		return float64(l.bin)*(axis+0.5) - 0.5, nil
	}
	return float64(j.detector.Cols-1) / 2, nil
}

type sinograms []data.Frame

func newSinograms(rows, cols, views int) sinograms {
	all := make(sinograms, min(sinogramRows, rows))
	for i := range all {
		all[i] = data.NewFrame(views, cols)
	}
	return all
}

// add sums bands of a view's rows.
func (s sinograms) add(view int, frame data.Frame) {
	for row := range frame.Rows {
		line := s[row*len(s)/frame.Rows].Row(view)
		kernel.Combine(line, line, frame.Row(row), 1, 1)
	}
}

// recentre moves the axis to where the views would have it. Over a half turn the volume has made up for
// most of an error by moving itself, so its place is fitted too.
func (f *fit) recentre() {
	m := f.model
	design, lags := mat.NewDense(len(m.views), 3, nil), mat.NewVecDense(len(m.views), nil)
	m.eachView(f.x, func(p *propagator, view int, projection []float32) {
		p.predict(projection, m.views[view])
		shift, weight := p.lag(projection, m.views[view])
		sin, cos := math.Sincos(m.angles[view] * math.Pi / 180)
		root := math.Sqrt(weight)
		design.SetRow(view, []float64{root, -root * cos, root * sin})
		lags.SetVec(view, root*shift*float64(m.bin))
	})
	var step mat.VecDense
	// A step of more than a binned pixel is beyond the linearisation.
	if step.SolveVec(design, lags) == nil {
		step.ScaleVec(min(1, float64(m.bin)/mat.Norm(&step, math.Inf(1))), &step)
		f.pose = pose{f.axis + step.AtVec(0), f.right + step.AtVec(1), f.below + step.AtVec(2)}
		m.projector.Centre(m.centres(f.pose, m.angles))
	}
	f.newton.Refresh()
	f.run = 0
}
