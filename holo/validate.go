package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/poisson"
)

// The weight is chosen by cross-validation on the way down. Some pixels are
// left out of the fit, and α falls while their prediction improves.
const (
	heaviestWeight, lightestWeight = 4, 0.6
	weightRatio                    = 0.7
	// usualWeight serves where cross-validation cannot.
	usualWeight = 1.7
	// One pixel in heldOutEvery is held out.
	heldOutEvery = 12
)

// heldOut picks pixels as if at random, but alike in a transposed or flipped frame.
func heldOut(row, col, rows, cols int) bool {
	a, b := uint64(min(row, rows-1-row)), uint64(min(col, cols-1-col))
	hash := (min(a, b)<<32 | max(a, b)) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>29) * 0xbf58476d1ce4e5b9
	return hash>>32%heldOutEvery == 0
}

func (r *run) holdOut() {
	rows, cols := r.setup.Rows, r.setup.Cols
	kept := make([]float32, rows*cols)
	for k, frame := range r.measured.counts {
		for row := range rows {
			for col, count := range frame.Row(row) {
				if !(count >= 0) {
					count = poisson.Unmeasured
				} else if heldOut(row, col, rows, cols) {
					count = poisson.Unmeasured
					r.pixels--
				}
				kept[row*cols+col] = count
			}
		}
		r.Pack(r.fitted, k, kept, poisson.Unmeasured)
	}
}

func (r *run) fitAll() {
	r.ops.Copy(r.fitted, r.counts)
	r.pixels = int(r.ops.Dot(r.seen, r.seen))
}

// heldOutDeviance judges the model by the pixels that it has not seen.
func (r *run) heldOutDeviance(all *poisson.Likelihood) float64 {
	return 2 * (all.Value(r.newton.Model()) - r.misfit.Value(r.newton.Model())) / float64(max(1, all.Measured()-r.pixels))
}

// chooseWeight ends the holding out. Unless the noise is white, fitting it
// would predict the neighbours well, so the usual weight is taken instead.
func (r *run) chooseWeight(ctx context.Context, white bool) {
	if white {
		r.crossValidate(ctx)
	} else {
		r.weight = usualWeight
	}
	r.weight *= r.nearness()
	r.fitAll()
}

func (r *run) crossValidate(ctx context.Context) {
	if r.measured.thick() {
		// While the object still grows, any step predicts better than the last.
		const steps = 8
		r.hold(ctx, steps)
	}
	all := r.likelihood(r.weighting)
	best := r.heldOutDeviance(all)
	for r.weight*weightRatio > lightestWeight {
		r.weight *= weightRatio
		r.hold(ctx, 1)
		deviance := r.heldOutDeviance(all)
		if deviance >= best {
			r.weight /= weightRatio
			break
		}
		best = deviance
	}
	// Close to the object a pixel is known to itself alone, and cannot be predicted.
	// Nor can the fringes of steep edges, which are finer than a pixel.
	if r.leastNumber() < holographic/2 && !r.measured.thick() {
		r.predicted = best
	}
}

// holographic is the Fresnel number below which each point spreads over many pixels.
const holographic = 0.03

func (v *view) leastNumber() float64 {
	least := math.Inf(1)
	for _, n := range v.setup.Numbers {
		least = min(least, math.Sqrt(n.X*n.Y))
	}
	return least
}

// nearness lowers the weight close to the object. Most of the phase then lies
// in frequencies that hardly show in the counts, which cross-validation overlooks.
func (r *run) nearness() float64 { return min(1, math.Cbrt(holographic/r.leastNumber())) }
