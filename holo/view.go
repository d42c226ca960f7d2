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
	// support has no pixels if the object may be anywhere.
	support data.Frame
	// counts and seen, which is 1 where measured and else 0, are data vectors.
	counts, seen, factor []float32
	// levels holds the illumination of each distance, and totals its counts.
	levels, totals, ratios []float64
	// Each fit of the light starts from that of the last accepted step, so that
	// a rejected one leaves no trace.
	keptLight  []float32
	keptLevels []float64
	// uneven reports that the light is, or will be, fitted.
	uneven bool
	// smooth is nil while the light is even. Otherwise model is the last
	// value of Linearize, and spare and ones are data vectors for the fit.
	smooth             []*smoothLight
	model, spare, ones []float32
	start              start
	ops                *vec.Ops[float32]
}

func newView(measured measurement, setup fresnel.Setup) (*view, error) {
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		return nil, err
	}
	n, _ := operator.Dims()
	v := &view{
		Operator: operator, setup: setup, measured: measured, ops: vec.New[float32](setup.Threads),
		counts: kernel.Alloc(n), seen: kernel.Alloc(n), factor: kernel.Alloc(n), keptLight: kernel.Alloc(n), ratios: make([]float64, len(measured.levels)),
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
		v.levels = append(v.levels, level)
		v.totals = append(v.totals, v.total(v.counts, k)-measured.backgrounds[k]*v.total(v.seen, k))
		light := v.Frame(v.factor, k)
		if measured.flats == nil {
			fill(light, 1)
		} else {
			v.Pack(v.factor, k, measured.flats[k].Pix, 1)
		}
		v.ops.Scale(light, level, light)
	}
	v.Illuminate(v.factor)
	v.keepLight()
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

// Linearize also refits the light, and adds the read noise's background.
func (v *view) Linearize(value, x []float32) {
	v.Illuminate(v.keptLight)
	copy(v.levels, v.keptLevels)
	v.Operator.Linearize(value, x)
	v.refitLight(value)
	v.addBackground(value, 1)
	v.model = value
}

func (v *view) addBackground(vector []float32, sign float64) {
	for k, background := range v.measured.backgrounds {
		if frame := v.Frame(vector, k); background > 0 {
			v.ops.Combine(frame, 1, frame, sign*background, v.Frame(v.seen, k))
		}
	}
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
