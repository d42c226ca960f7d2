package holo_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mjibson/go-dsp/fft"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

const waveSide, waveNumber = 128, 0.005

// intensity propagates a wave with go-dsp, on a grid of twice the frame's side.
func intensity(exponent func(row, col int) complex128) data.Frame {
	const n, margin = 2 * waveSide, waveSide / 2
	wave := make([][]complex128, n)
	for row := range wave {
		for col := range n {
			wave[row] = append(wave[row], cmplx.Exp(exponent(row-margin, col-margin)))
		}
	}
	wave = fft.FFT2(wave)
	for row, line := range wave {
		for col := range line {
			y, x := float64(min(row, n-row))/n, float64(min(col, n-col))/n
			line[col] *= cmplx.Rect(1, -math.Pi*(x*x+y*y)/waveNumber)
		}
	}
	wave = fft.IFFT2(wave)
	return remap(waveSide, waveSide, func(row, col int) float32 { return float32(math.Pow(cmplx.Abs(wave[row+margin][col+margin]), 2)) })
}

// balls returns an image, and the same as a function that is 0 beyond it.
func balls(t *testing.T) (data.Frame, func(row, col int) complex128) {
	t.Helper()
	spec := smallSpec()
	spec.Rows, spec.Cols, spec.Peak = waveSide, waveSide, 1
	_, truth := simulate(t, spec)
	return truth, func(row, col int) complex128 {
		if min(row, col) < 0 || max(row, col) >= waveSide {
			return 0
		}
		return complex(float64(truth.Row(row)[col]), 0)
	}
}

func counted(factors ...data.Frame) holo.Problem {
	hologram := record(factors[0], func(row, col int) float64 {
		mean := 5000.0
		for _, factor := range factors {
			mean *= float64(factor.Row(row)[col])
		}
		return mean
	})
	return holo.Problem{Holograms: []data.Frame{hologram}, Fresnel: []fresnel.Number{fresnel.Isotropic(waveNumber)}, Gain: 1}
}

func TestStripesBelongToTheBeamAndDustToTheCamera(t *testing.T) {
	t.Parallel()
	truth, object := balls(t)
	wiggle := func(i int) float64 {
		return 0.2*math.Sin(2*math.Pi*float64(i)/64) + 0.1*math.Cos(2*math.Pi*float64(11*i)/256)
	}
	mirrors := func(row, col int) complex128 { return complex(0.2, 1) * complex(wiggle(row)+wiggle(col+20), 0) }
	dust := remap(waveSide, waveSide, func(row, col int) float32 {
		return float32(1 - 0.4*math.Exp(-float64((row%41-20)*(row%41-20)+(col%53-15)*(col%53-15))/18))
	})
	problem := counted(dust, intensity(func(row, col int) complex128 { return mirrors(row, col) - 1i*object(row, col) }))
	flat := intensity(mirrors)
	problem.Flats = []data.Frame{remap(waveSide, waveSide, func(row, col int) float32 { return flat.Row(row)[col] * dust.Row(row)[col] })}
	r, divided := solve(t, problem, holo.Settings{}), solve(t, problem, holo.Settings{Flat: holo.FlatIntensity})
	if r.Flat != holo.FlatWave || divided.Flat != holo.FlatIntensity || divided.Beams != nil {
		t.Fatalf("the flat is taken as %q, and as %q when told", r.Flat, divided.Flat)
	}
	wantError(t, "with the wave", r.Phase, truth, min(0.12, phantom.Error(divided.Phase, truth)/2))
	wantError(t, "the beam's phase", r.Beams[0].Phase, remap(waveSide, waveSide, func(row, col int) float32 { return float32(-imag(mirrors(row, col))) }), 0.4)

	problem = counted(dust, intensity(func(row, col int) complex128 { return -1i * object(row, col) }))
	problem.Flats = []data.Frame{dust}
	if r := solve(t, problem, holo.Settings{}); r.Flat != holo.FlatIntensity {
		t.Errorf("dust is taken as %q", r.Flat)
	}
	if r := solve(t, problem, holo.Settings{Flat: holo.FlatWave}); r.Flat != holo.FlatWave {
		t.Errorf("the flat is taken as %q when the wave is asked for", r.Flat)
	}
}

// On binned pixels, a wave would explain these edges better than the truth does.
func TestSharpEdgesMakeNoWaveOfTheCamerasPattern(t *testing.T) {
	t.Parallel()
	pattern := remap(waveSide, waveSide, func(row, col int) float32 {
		return float32(1 + 0.1*math.Sin(float64(row)/5) + 0.05*math.Cos(float64(col)/14))
	})
	problem := counted(pattern, intensity(func(_, col int) complex128 {
		return complex(0, -0.03*math.Sqrt(float64(max(0, 40*40-(col-68)*(col-68)))))
	}))
	problem.Flats = []data.Frame{pattern}
	if r := solve(t, problem, holo.Settings{Material: holo.PurePhase, Checked: true}); r.Flat != holo.FlatIntensity {
		t.Errorf("the pattern is taken as %q", r.Flat)
	}
}

func TestVisibleLight(t *testing.T) {
	t.Parallel()
	truth, object := balls(t)
	for _, betaDelta := range []float64{-0.05, -0.5, -3} {
		depth := 1 / max(1, -betaDelta)
		problem := counted(intensity(func(row, col int) complex128 { return complex(betaDelta*depth, depth) * object(row, col) }))
		problem.BetaDelta = betaDelta
		r := solve(t, problem, holo.Settings{})
		if wantError(t, "stained", r.Phase, scaled(truth, float32(-depth)), 0.05); !r.Converged {
			t.Errorf("β/δ = %g: %q", betaDelta, r.Warnings)
		}
	}
	problem := counted(intensity(func(row, col int) complex128 { return -object(row, col) }))
	problem.BetaDelta = math.Inf(1)
	for method, limit := range map[holo.Method]float64{holo.IRNM: 0.05, holo.CTF: 0.5} {
		r := solve(t, problem, holo.Settings{Method: method})
		if wantError(t, string(method), r.Absorption, truth, limit); slices.Max(r.Phase.Pix) != 0 {
			t.Errorf("%s: an object that only absorbs has a phase", method)
		}
	}
}
