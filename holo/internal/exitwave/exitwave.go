// Package exitwave finds the complex wave behind a thick object, as a start for
// the Newton method. A fit of the phase itself ends with regions that have
// slipped by 2π. A fit of the wave knows no such slips, and the empty beam
// around the object serves it as a reference.
//
// The method is relaxed averaged alternating reflections (RAAR), between the
// measured modulus and a prior: the wave is 1 beside the specimen, varies
// little, and is no stronger than the beam.
package exitwave

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/sobolev"
)

// A Wave covers a Setup's frame, in row-major order.
type Wave struct {
	rows, cols int
	// parts holds the real parts and then the imaginary ones.
	parts []float32
	// Transforms is the work done, in complex 2-D FFTs.
	Transforms int
}

const (
	// The wave is compared every checkEvery iterations, until it changes by
	// less than the share steady of its scattered part.
	checkEvery, maxIterations, steady = 25, 400, 0.04
	// beta is RAAR's relaxation. Near 1 it leaves wrong minima more readily.
	beta = 0.96
	// The prior pulls the wave to 1, less so where it is farther than knee from
	// there within the neighbourhood, in pixels. smoothing weighs its variation.
	pull, knee, neighbourhood, smoothing = 0.5, 0.1, 1.5, 0.05
	// rounding is how far each iteration moves the wave's modulus to that of the start.
	rounding = 0.3
	// Nothing is pulled where the start exceeds this share of its peak: a column would be erased.
	inside = 0.2
)

// Retrieve takes the modulus of the wave at the detector, as a data vector of
// fresnel.Operator that is 1 in the empty beam and negative where unmeasured.
// start is a rough phase on the Setup's Grid, and 0 where the beam may be empty.
func Retrieve(ctx context.Context, setup fresnel.Setup, modulus, start []float32) (*Wave, error) {
	r, err := newRetrieval(setup, modulus)
	if err != nil {
		return nil, err
	}
	r.begin(start)
	before := kernel.Alloc(len(r.parts))
	for k := 1; k <= maxIterations && ctx.Err() == nil; k++ {
		r.iterate()
		if k%checkEvery > 0 {
			continue
		}
		r.ops.Combine(before, 1, before, -1, r.parts)
		if r.ops.Dot(before, before) <= steady*steady*r.ops.Dot(r.near, r.near) {
			break
		}
		r.ops.Copy(before, r.parts)
	}
	r.Transforms += r.torus.Transforms()
	return r.cropped(), ctx.Err()
}

type retrieval struct {
	Wave
	setup      fresnel.Setup
	propagator *fft.Separable
	transfers  []*fft.Transfer
	torus      *sobolev.Torus
	// x is the reflected iterate, and correction what it lacks of the data.
	x, correction, modulus, lack []float32
	// near is the wave's distance from 1, which weakens the pull around it.
	near, pull, amplitude []float32
	smooth                *sobolev.Multiplier
	variations            [2]*sobolev.Variation
	shrink                *parallel.Loop[struct{}]
	ops                   *vec.Ops[float32]
}

func newRetrieval(setup fresnel.Setup, modulus []float32) (*retrieval, error) {
	rows, cols := setup.Grid()
	torus, err := sobolev.NewTorus(rows, cols, setup.Threads)
	if err != nil {
		return nil, err
	}
	n := rows * cols
	r := &retrieval{
		Wave: Wave{rows: rows, cols: cols, parts: kernel.Alloc(2 * n)}, setup: setup, torus: torus,
		propagator: fft.NewSeparable(rows, cols, setup.Rows, setup.Cols, setup.Threads),
		x:          kernel.Alloc(2 * n), correction: kernel.Alloc(2 * n), near: kernel.Alloc(n),
		pull: kernel.Alloc(n), amplitude: kernel.Alloc(n),
		modulus: modulus, lack: kernel.Alloc(2 * len(modulus) / len(setup.Numbers)),
		smooth: torus.Gaussian(neighbourhood), ops: vec.New[float32](setup.Threads),
	}
	for _, number := range setup.Numbers {
		r.transfers = append(r.transfers, r.propagator.NewTransfer(
			func(f float64) complex128 { return cmplx.Rect(1, -number.Chi(0, f)) },
			func(f float64) complex128 { return cmplx.Rect(1, -number.Chi(f, 0)) }))
	}
	for part := range r.variations {
		r.variations[part] = torus.Variation(1)
		r.variations[part].Alpha = smoothing
	}
	r.shrink = parallel.NewLoop(setup.Threads, parallel.Chunk, func(_ *struct{}, lo, hi int) float64 {
		kernel.ShrinkWave(r.parts[lo:hi], r.parts[n+lo:n+hi], r.near[lo:hi], r.pull[lo:hi], r.amplitude[lo:hi], knee, rounding)
		return 0
	})
	return r, nil
}

func (r *retrieval) begin(start []float32) {
	limit := inside * kernel.MaxAbs(start)
	for i, x := range start {
		phase := float64(x)
		amplitude := math.Exp(-r.setup.BetaDelta * phase)
		sin, cos := math.Sincos(phase)
		r.x[i], r.x[len(start)+i], r.amplitude[i] = float32(amplitude*cos), float32(-amplitude*sin), float32(amplitude)
		if r.near[i] = float32(min(math.Abs(phase), 1)); math.Abs(phase) <= limit {
			r.pull[i] = float32(pull * (1 - math.Abs(phase)/max(limit, math.SmallestNonzeroFloat32)))
		}
	}
}

func (r *retrieval) part(wave []float32, part int) []float32 {
	return wave[part*len(r.near):][:len(r.near)]
}

// iterate is x ← β(x + wave − fitted) + (1 − β)·fitted, where fitted = x +
// correction has the measured modulus and wave obeys the prior.
func (r *retrieval) iterate() {
	r.correct()
	mean := 1 / float64(len(r.transfers))
	r.applyPrior(2 * mean)
	r.ops.Combine(r.x, 1-beta, r.x, (1-2*beta)*mean, r.correction)
	r.ops.Combine(r.x, 1, r.x, beta, r.parts)
}

// correct sums over the distances what x lacks of the measured modulus.
func (r *retrieval) correct() {
	r.ops.Zero(r.correction)
	stripLen := r.setup.Rows * fft.Lanes
	for distance, transfer := range r.transfers {
		modulus := r.modulus[distance*len(r.lack)/2:]
		r.propagator.Convolve(transfer, func(_, band int, strip []float32) {
			for part := range 2 {
				fft.GatherPart(strip, part, r.part(r.x, part), r.cols, band)
			}
		}, func(_, index int, strip []float32) {
			kernel.ModulusCorrection(r.lack[2*index*stripLen:], strip, modulus[index*stripLen:], r.setup.Rows)
		})
		r.propagator.Adjoint(transfer, func(_, index int, strip []float32) {
			copy(strip, r.lack[2*index*stripLen:])
		}, func(_, band int, strip []float32) {
			for part := range 2 {
				fft.ScatterAddPart(r.part(r.correction, part), strip, part, r.cols, band)
			}
		})
		r.Transforms += 4
	}
}

// applyPrior sets the wave to x + reach·correction, denoised.
func (r *retrieval) applyPrior(reach float64) {
	// One dual step of total-variation denoising, with the dual's sign reversed.
	const dualStep = -1.0 / 8
	for part, variation := range r.variations {
		wave := r.part(r.parts, part)
		denoise := func() {
			r.ops.Combine(wave, 1, r.part(r.x, part), reach, r.part(r.correction, part))
			variation.AddAdjoint(wave)
		}
		denoise()
		variation.Ascend(wave, dualStep)
		denoise()
	}
	r.smooth.Apply(r.near, r.near)
	r.shrink.Run(len(r.near), struct{}{})
}

// cropped drops the padding, where the wave is hardly known.
func (r *retrieval) cropped() *Wave {
	w := &Wave{rows: r.setup.Rows, cols: r.setup.Cols, Transforms: r.Transforms}
	for part := range 2 {
		for row := range w.rows {
			w.parts = append(w.parts, r.part(r.parts, part)[row*r.cols:][:w.cols]...)
		}
	}
	return w
}
