package holo

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/kernel"
)

// descendUnderLight is descend, with the light fitted if it is uneven.
func (v *view) descendUnderLight(ctx context.Context, settings Settings, validating bool) (*run, error) {
	auto, forced := settings.Light == AutoLight && !settings.Absorption, settings.Light == SmoothLight
	v.uneven = (auto || forced) && v.levelLight() || forced
	// A thick object sends light far sideways, and a free illumination would
	// take that for its own. So there it is freed only once the object stands.
	thick, spent := v.measured.thick(), 0
	if thick || !v.uneven {
		r, err := v.descend(ctx, settings, validating)
		if err != nil {
			return nil, err
		}
		if v.uneven = v.uneven || auto && v.setup.BetaDelta == 0 && r.needsLight(ctx); !v.uneven {
			return r, nil
		}
		if thick {
			const headroom = 4 // a larger α clears away what the light had left in the phase
			v.freeLight(v.newSmoothLight)
			r.newton.Refresh()
			r.fall(ctx, headroom*r.weight*r.unit)
			return r, nil
		}
		spent, v.model = r.torus.Transforms(), nil
		release()
	}
	v.freeLight(v.newSmoothLight)
	r, err := v.descend(ctx, settings, validating)
	if err == nil {
		r.transforms += spent
	}
	return r, err
}

// needsLight reports that the fit so far leaves a smooth residual.
func (r *run) needsLight(ctx context.Context) bool {
	if !r.lightIsUneven(r.newton.Model()) {
		return false
	}
	// So does an unfinished fit. But with too many more steps the phase would
	// take up the light, except where a thick object keeps it busy.
	steps := 2
	if r.measured.thick() {
		steps = r.schedule.MaxSteps
	}
	r.hold(ctx, steps)
	return r.lightIsUneven(r.newton.Model())
}

// unevenness measures the smooth part of the residual, with the light's
// splines or with a single cubic. It returns the largest root mean square
// relative to the counts, and whether that is far more than noise.
func (v *view) unevenness(model []float32, newLight func(distance int) *smoothLight) (size float64, significant bool) {
	const timesNoise = 20
	v.ops.Combine(v.factor, 1, v.counts, -1, model)
	for k := range v.levels {
		l := newLight(k)
		power := floats.Dot(l.solve(v.Frame(v.factor, k), v.Frame(v.seen, k), 1), l.moments)
		size, significant = max(size, math.Sqrt(power/v.totals[k])), significant || power > timesNoise*float64(l.size())
	}
	return size, significant
}

// lightIsUneven judges by the residual of a fit. The penalty's bias alone
// leaves about 0.1% there, and the steep edges of a thick object more.
func (v *view) lightIsUneven(model []float32) bool {
	size, significant := v.unevenness(model, v.newSmoothLight)
	return significant && size > max(0.002, 0.015*v.measured.strength)
}

// levelLight takes a gross slope or bulge of the holograms for the light's,
// and reports whether there was one. Left in, it would become many radians.
func (v *view) levelLight() bool {
	dataLen, _ := v.Dims()
	empty, strength := kernel.Alloc(dataLen), v.measured.strength
	v.EmptyBeam(empty)
	v.refitLight(empty)
	v.addBackground(empty, 1)
	cubic := func(k int) *smoothLight { return v.newLight(k, 1, 1) }
	size, significant := v.unevenness(empty, cubic)
	// Fringes that the frame cuts off, and absorption, look smooth in part.
	if !significant || size < max(0.01, max(0.15, 3*v.fringeShare())*strength) {
		return false
	}
	if v.setup.BetaDelta > 0 && v.measured.hasPlateau() {
		return false
	}
	v.addBackground(empty, -1)
	v.freeLight(cubic)
	v.refitLight(empty)
	v.refitLight(empty)
	v.keepLight()
	v.smooth = nil
	return true
}

// fringeShare returns the width of the widest fringe over that of the frame.
func (v *view) fringeShare() float64 {
	share := 0.0
	for _, n := range v.setup.Numbers {
		share = max(share, 1/(math.Sqrt(n.Y)*float64(v.setup.Rows)), 1/(math.Sqrt(n.X)*float64(v.setup.Cols)))
	}
	return share
}

// hasPlateau reports that a quarter of the first frame is equally bright, as
// the empty part of an even beam is around an absorbing object.
func (m measurement) hasPlateau() bool {
	const tiles, width = 16, 0.01
	contrast, frame := m.contrast(0), m.counts[0]
	means, sizes := make([]float64, tiles*tiles), make([]float64, tiles*tiles)
	for i, c := range contrast {
		tile := i/frame.Cols*tiles/frame.Rows*tiles + i%frame.Cols*tiles/frame.Cols
		means[tile], sizes[tile] = means[tile]+float64(c), sizes[tile]+1
	}
	for tile := range means {
		means[tile] /= max(1, sizes[tile])
	}
	slices.Sort(means)
	noise := 1 / math.Sqrt(m.levels[0]*slices.Max(sizes))
	for i, high := range means[len(means)/4:] {
		if high-means[i] < width+2*noise {
			return true
		}
	}
	return false
}
