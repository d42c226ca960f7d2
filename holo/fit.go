package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// An estimate is the unknown on one grid: the phase, and after it any absorption.
type estimate struct {
	x    []float32
	grid grid.Grid
}

func (e estimate) image(index int) []float32 { return e.x[index*e.grid.Len():][:e.grid.Len()] }
func (e estimate) phase() data.Frame         { return e.grid.Crop(e.x) }

// on returns a copy on another grid.
func (e estimate) on(g grid.Grid, threads int) estimate {
	images := len(e.x) / e.grid.Len()
	moved := estimate{kernel.Alloc(images * g.Len()), g}
	for i := range images {
		grid.Resample(moved.image(i), g, e.image(i), e.grid, threads)
	}
	return moved
}

// blank returns the unknown of an empty beam.
func (v *view) blank() []float32 {
	_, n := v.Dims()
	return kernel.Alloc(n)
}

// continued returns the estimate of a phase that goes on into the padding, with no absorption.
func (v *view) continued(phase data.Frame) estimate {
	e := estimate{v.blank(), v.grid}
	v.grid.Continue(e.image(0), phase)
	return e
}

// A fit is a Newton iteration on one view. It improves its estimate in place.
type fit struct {
	*view
	estimate
	// prior is nil for the penalty Sobolev.
	prior  *prior
	torus  *sobolev.Torus
	newton *irnm.Iteration[float32]
	misfit *poisson.Likelihood
	// alpha is the final one.
	alpha float64
	steps []Step
	stop  irnm.Status
	// stepped is told of each accepted step.
	stepped func()
}

// innerIterations is enough for a Newton step, since the dual variables carry over.
const innerIterations = 6

func (v *view) newTorus() (*sobolev.Torus, error) {
	return sobolev.NewTorus(v.grid.Down.Padded, v.grid.Across.Padded, v.setup.Threads)
}

// newFit takes the view itself as the operator, or a shadedView of it, and nil for no pins.
func (v *view) newFit(operator irnm.Operator[float32], start estimate, r recipe, pins pinning) (*fit, error) {
	// This share of the mean count keeps dark fringes from dictating the step length.
	const darkest = 0.05
	torus, err := v.newTorus()
	if err != nil {
		return nil, err
	}
	scale, _ := r.stepSizes()
	weighting := poisson.Weighting{Scale: scale, Floor: paperWeighting.Floor + darkest*v.measured.dose()/float64(len(v.levels))}
	p := v.newPrior(torus, r, pins)
	f, err := v.startFit(operator, start, torus, p, weighting, r.weight*math.Sqrt(v.measured.dose()))
	f.prior = p
	return f, err
}

func (v *view) startFit(operator irnm.Operator[float32], start estimate, torus *sobolev.Torus, penalty irnm.Penalty[float32], weighting poisson.Weighting, alpha float64) (*fit, error) {
	f := &fit{view: v, estimate: start, torus: torus, misfit: v.likelihood(weighting), alpha: alpha, stepped: func() {}}
	var err error
	f.newton, err = irnm.Start(irnm.Problem[float32]{Operator: operator, Misfit: f.misfit, Penalty: penalty}, start.x, v.setup.Threads)
	return f, err
}

// run follows a schedule down to the fit's α.
func (f *fit) run(ctx context.Context, s irnm.Settings) error {
	s.FinalAlpha = f.alpha
	s.Progress = func(step irnm.Step) {
		f.steps = append(f.steps, Step{
			Alpha: step.Alpha, Objective: step.Objective(), Length: step.Length, Inner: s.Inner,
			Deviance: 2 * step.Misfit / float64(f.misfit.Measured()),
		})
		f.stepped()
	}
	result, err := f.newton.Run(ctx, s)
	f.stop = result.Status
	return err
}

func (f *fit) deviance() float64 { return f.misfit.Deviance(f.newton.Model()) }

// work returns the pixels that the fit has sent through complex FFTs.
func (f *fit) work() int { return (f.Transforms() + f.torus.Transforms()) * f.view.grid.Len() }

// faintestNorm is the norm of a phase that is only noise, which can then settle too.
func (v *view) faintestNorm() float64 {
	const faintest = 0.3 // of the noise of one pixel
	return faintest * side(v.setup) / math.Sqrt(v.measured.dose())
}
