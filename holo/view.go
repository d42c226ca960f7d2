package holo

import (
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/vec"
	"github.com/phaseret/phaseret/poisson"
)

// A view is the forward operator together with the counts it has to explain.
type view struct {
	*fresnel.Operator
	setup    fresnel.Setup
	measured measurement
	// counts and seen, which is 1 where measured and else 0, are data vectors.
	counts, seen, factor []float32
	// levels holds the illumination of each distance, and totals its counts.
	levels, totals []float64
	ops            *vec.Ops[float32]
}

func newView(measured measurement, setup fresnel.Setup) (*view, error) {
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		return nil, err
	}
	n, _ := operator.Dims()
	v := &view{
		Operator: operator, setup: setup, measured: measured, ops: vec.New[float32](setup.Threads),
		counts: kernel.Alloc(n), seen: kernel.Alloc(n), factor: kernel.Alloc(n),
	}
	for k, frame := range measured.counts {
		v.Pack(v.counts, k, frame.Pix, poisson.Unmeasured)
	}
	for i, c := range v.counts {
		if c >= 0 {
			v.seen[i] = 1
		} else {
			v.counts[i] = poisson.Unmeasured
		}
	}
	for k, level := range measured.levels {
		v.levels, v.totals = append(v.levels, level), append(v.totals, v.total(v.counts, k))
		fill(v.Frame(v.factor, k), float32(level))
	}
	v.Relight(v.factor)
	return v, nil
}

func fill(x []float32, value float32) {
	for i := range x {
		x[i] = value
	}
}

func (v *view) total(vector []float32, distance int) float64 {
	return v.ops.Dot(v.Frame(vector, distance), v.Frame(v.seen, distance))
}

// Linearize also gives each distance its most likely illumination. An error
// of 0.1% in that level would otherwise bend the background by 0.2 rad.
func (v *view) Linearize(value, phase []float32) {
	v.Operator.Linearize(value, phase)
	for k := range v.levels {
		ratio := v.totals[k] / v.total(value, k)
		if !(ratio > 0.1 && ratio < 10) {
			ratio = 1 // a wild trial step, which the safeguard will reject
		}
		v.levels[k] *= ratio
		fill(v.Frame(v.factor, k), float32(ratio))
	}
	v.Relight(v.factor)
	kernel.Multiply(value, value, v.factor)
}

// dose returns the photons per pixel, summed over the distances.
func (v *view) dose() float64 {
	sum := 0.0
	for _, level := range v.levels {
		sum += level
	}
	return sum
}

func (v *view) likelihood(weighting poisson.Weighting) *poisson.Likelihood {
	return poisson.NewLikelihood(v.counts, weighting, v.setup.Threads)
}

// crop cuts the detector's field out of an image of the padded grid.
func (v *view) crop(padded []float32) data.Frame {
	_, cols := v.setup.Grid()
	frame := data.NewFrame(v.setup.Rows, v.setup.Cols)
	for row := range frame.Rows {
		copy(frame.Row(row), padded[row*cols:])
	}
	return frame
}
