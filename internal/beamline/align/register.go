package align

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// windowSide bounds the part of the frames that is compared, and so the cost.
const windowSide = 768

// A registrar compares holograms with a window of the first.
type registrar struct {
	// problem has its Fresnel numbers per pixel of the first hologram.
	problem holo.Problem
	options Options
	window  image.Rectangle
	first   spectrum.Spectrum
	// signal is the ratio of its power to that of the noise.
	signal []float64
	// phase is retrieved from the first hologram alone, once it is needed.
	phase data.Frame
}

func newRegistrar(p holo.Problem, options Options) *registrar {
	frame := excerpt.Corrected(p, 0)
	window := excerpt.Busiest(frame, windowSide)
	first := spectrum.Of(spectrum.Image(excerpt.Crop(frame, window)), options.Threads)
	return &registrar{problem: p, options: options, window: window, first: first, signal: signalToNoise(first)}
}

// locate finds the shift of hologram k, first as if the object were weak. Only
// a hologram that seems to have moved is then held against the nonlinear model.
func (r *registrar) locate(ctx context.Context, k int, scale float64) (match, error) {
	frame, threads := excerpt.Corrected(r.problem, k), r.options.Threads
	observed := spectrum.Of(spectrum.Image(placement{scale: scale}.resample(frame, r.window, threads)), threads)
	weights := trust(r.signal, signalToNoise(observed))
	rough := correlate(r.first, observed, r.withTransfers(weights, k), threads)
	if rough.found() && !rough.significant() {
		return rough, nil
	}
	predicted, err := r.predict(ctx, k)
	if err != nil {
		return match{}, err
	}
	expected := spectrum.Of(spectrum.Image(predicted), threads)
	coarse := correlate(expected, observed, weights, threads)
	if !coarse.found() {
		return rough, nil
	}
	// The edges of the window pull towards no shift, so measure again from close
	// by, on the pixels that both frames have.
	moved := placement{scale, coarse.down, coarse.across}.resample(frame, r.window, threads)
	for i, x := range moved.Pix {
		if math.IsNaN(float64(x)) {
			predicted.Pix[i] = x
		}
	}
	fine := correlate(spectrum.Of(spectrum.Image(predicted), threads), spectrum.Of(spectrum.Image(moved), threads), weights, threads)
	return fine.after(coarse), nil
}

// withTransfers gives each of two holograms the contrast transfer of the
// other, after which those of a weak object have the same fringes.
func (r *registrar) withTransfers(weights []float64, k int) []float64 {
	offset := math.Atan(r.problem.BetaDelta)
	signed := make([]float64, len(weights))
	for i, w := range weights {
		if w != 0 {
			down, across := r.first.Frequency(i)
			signed[i] = w * math.Sin(r.problem.Fresnel[0].Chi(down, across)+offset) * math.Sin(r.problem.Fresnel[k].Chi(down, across)+offset)
		}
	}
	return signed
}

// predict returns the window of hologram k as the first hologram foretells it.
func (r *registrar) predict(ctx context.Context, k int) (data.Frame, error) {
	if r.phase.Pix == nil {
		settings := holo.Settings{Plain: true, Penalty: holo.TV, Flat: holo.FlatIntensity, Sign: r.options.Sign, Threads: r.options.Threads}
		result, err := holo.Reconstruct(ctx, excerpt.Single(r.problem, 0, r.window), settings)
		if err != nil {
			return data.Frame{}, fmt.Errorf("registering the distances: %w", err)
		}
		r.phase = result.Phase
		if math.IsInf(r.problem.BetaDelta, 1) {
			r.phase = result.Absorption // which the operator then takes in place of the phase
		}
	}
	setup := fresnel.Setup{
		Rows: r.phase.Rows, Cols: r.phase.Cols, Numbers: r.problem.Fresnel[k : k+1],
		BetaDelta: r.problem.BetaDelta, Threads: r.options.Threads,
	}
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		return data.Frame{}, err
	}
	n, _ := operator.Dims()
	counts, frame := make([]float32, n), data.NewFrame(setup.Rows, setup.Cols)
	rows, cols := setup.Grid()
	operator.Linearize(counts, extend(r.phase, rows, cols))
	operator.Unpack(frame.Pix, 0, counts)
	return frame, nil
}

// extend repeats the edges of a frame into the padding of a periodic grid.
func extend(frame data.Frame, rows, cols int) []float32 {
	nearest := func(i, side, period int) int {
		if i >= (side+period)/2 {
			return 0
		}
		return min(i, side-1)
	}
	padded := make([]float32, rows*cols)
	for row := range rows {
		line := frame.Row(nearest(row, frame.Rows, rows))
		for col := range cols {
			padded[row*cols+col] = line[nearest(col, frame.Cols, cols)]
		}
	}
	return padded
}
