package holo

import (
	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A gauge tells the guard the gain of all the prior's terms of one image, in one
// pass over it. It takes no step itself.
type gauge struct {
	cols int
	loop *parallel.Loop[[]float32]
}

// newGauge takes the weights of the terms' spaces. It leaves out the grid's first
// and last rows and joins each row's end to the next, which the guard's margin covers.
func newGauge(g grid.Grid, bounds, slope, curvature float64, threads int) gauge {
	cols := g.Across.Padded
	return gauge{cols, parallel.NewLoop(threads, parallel.Chunk, func(d *[]float32, lo, hi int) float64 {
		x, at := *d, lo+cols
		return kernel.Roughness(x[at:hi+cols], x[at-1:], x[at+1:], x[lo:], x[at+cols:], float32(bounds), float32(slope), float32(curvature))
	})}
}

func (g gauge) Gain(d []float32) float64 { return g.loop.Run(len(d)-2*g.cols, d) }
func (gauge) Ascend([]float32, float64)  {}
func (gauge) AddAdjoint([]float32)       {}
func (gauge) Moved(_, _ float64)         {}

// ungauged is a term whose gain a gauge covers.
type ungauged struct{ cpbs.Term[float32] }

func (ungauged) Gain([]float32) float64 { return 0 }
func (ungauged) Moved(_, _ float64)     {}
