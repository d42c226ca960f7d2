package holo

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/poisson"
)

// A view is the forward operator at one binning, with the counts it has to
// explain. The level of the beam at each distance is an unknown of its own,
// which the view eliminates: an error of 0.1% in it would bend the phase by 0.2 rad.
type view struct {
	*fresnel.Operator
	setup    fresnel.Setup
	grid     grid.Grid
	measured measurement
	// counts, flat and seen, which is 1 where measured and else 0, are data vectors.
	counts, flat, seen []float32
	// beamed is nil, or the intensity of the beam's wave alone, which flat then lacks.
	beamed []float32
	// levels holds the level of the beam at each distance, and totals its counts.
	levels, totals []float64
	// model is the last value of Linearize, and spare is scratch like it.
	model, spare []float32
	ops          *vec.Ops[float32]
}

func gridOf(setup fresnel.Setup, bin int) grid.Grid {
	rows, cols := setup.Grid()
	return grid.Grid{Down: grid.Axis{Frame: setup.Rows, Padded: rows, Bin: bin}, Across: grid.Axis{Frame: setup.Cols, Padded: cols, Bin: bin}}
}

func newView(measured measurement, setup fresnel.Setup) (*view, error) {
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		return nil, err
	}
	n, _ := operator.Dims()
	v := &view{
		Operator: operator, setup: setup, grid: gridOf(setup, measured.bin), measured: measured, ops: vec.New[float32](setup.Threads),
		counts: kernel.Alloc(n), flat: kernel.Alloc(n), seen: kernel.Alloc(n), spare: kernel.Alloc(n),
	}
	fill(v.flat, 1)
	for k, frame := range measured.counts {
		v.Pack(v.counts, k, frame.Pix, poisson.Unmeasured)
		if measured.flats != nil {
			v.Pack(v.flat, k, measured.flats[k].Pix, 1)
		}
	}
	for i, c := range v.counts {
		if c >= 0 {
			v.seen[i] = 1
		} else {
			v.counts[i] = poisson.Unmeasured
		}
	}
	for k, level := range measured.levels {
		v.levels = append(v.levels, level)
		v.totals = append(v.totals, max(minPhotons, v.total(v.counts, k)-measured.backgrounds[k]*v.total(v.seen, k)))
	}
	if measured.beams != nil && !setup.Transport {
		v.addBeams()
	}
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

// Linearize gives each distance its most likely level, and adds the read noise's background.
func (v *view) Linearize(value, x []float32) {
	// A trial step that asks for more than this is wild, and the safeguard will reject it.
	const widest = 1e3
	v.Illuminate(v.flat)
	v.Operator.Linearize(value, x)
	for k, mean := range v.measured.levels {
		v.levels[k] = mean
		if level := v.totals[k] / v.total(value, k); level > mean/widest && level < mean*widest {
			v.levels[k] = level
		}
		frame := v.Frame(value, k)
		v.ops.Combine(frame, v.levels[k], frame, v.measured.backgrounds[k], v.Frame(v.seen, k))
		v.ops.Scale(v.Frame(v.spare, k), v.levels[k], v.Frame(v.flat, k))
	}
	v.Illuminate(v.spare)
	v.model = value
}

// Apply is the derivative, less what a change of the level would undo. The two
// look alike, so fitting them in turn would crawl.
func (v *view) Apply(dst, h []float32) {
	v.Operator.Apply(dst, h)
	for k := range v.levels {
		change, share := v.Frame(dst, k), v.total(dst, k)/v.totals[k]
		v.ops.Combine(change, 1, change, -share, v.Frame(v.model, k))
		if background := v.measured.backgrounds[k]; background > 0 {
			v.ops.Combine(change, 1, change, share*background, v.Frame(v.seen, k))
		}
	}
}

// AddAdjoint is the adjoint of Apply.
func (v *view) AddAdjoint(dst, q []float32) {
	for k := range v.levels {
		part := v.Frame(q, k)
		sum := v.ops.Dot(part, v.Frame(v.model, k))
		if background := v.measured.backgrounds[k]; background > 0 {
			sum -= background * v.total(q, k)
		}
		v.ops.Combine(v.Frame(v.spare, k), 1, part, -sum/v.totals[k], v.Frame(v.seen, k))
	}
	v.Operator.AddAdjoint(dst, v.spare)
}

// predict returns the counts that an unknown would give, as a data vector.
func (v *view) predict(x []float32) []float32 {
	model := kernel.Alloc(len(v.counts))
	v.Linearize(model, x)
	return model
}

func (v *view) unpack(vector []float32) []data.Frame {
	frames := make([]data.Frame, len(v.levels))
	for k := range frames {
		frames[k] = data.NewFrame(v.setup.Rows, v.setup.Cols)
		v.Unpack(frames[k].Pix, k, vector)
	}
	return frames
}

func (v *view) likelihood(weighting poisson.Weighting) *poisson.Likelihood {
	return poisson.NewLikelihood(v.counts, weighting, v.setup.Threads)
}

func (v *view) deviance(model []float32) float64 { return v.likelihood(paperWeighting).Deviance(model) }

// leastNumber returns the Fresnel number of the farthest distance.
func leastNumber(setup fresnel.Setup) float64 {
	least := math.Inf(1)
	for _, n := range setup.Numbers {
		least = min(least, math.Sqrt(n.X*n.Y))
	}
	return least
}

// side returns the geometric mean of the frame's sides.
func side(setup fresnel.Setup) float64 { return math.Sqrt(float64(setup.Rows * setup.Cols)) }
