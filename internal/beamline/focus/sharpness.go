package focus

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// A refocuser propagates a hologram back to the sample, where the fringes of
// edges collapse. That holds for steps of any height, which blur the zeros of
// the power spectrum and trap the nonlinear fit.
type refocuser struct {
	plan       *fft.Separable
	number     fresnel.Number
	rows, cols int
	// strips holds the whitened hologram, 16 rows to a strip.
	strips [][]float32
}

func newRefocuser(s spectrum.Spectrum, number fresnel.Number, threads int) *refocuser {
	white := spectrum.Spectrum{Rows: s.Rows, Cols: s.Cols, Values: make([]complex128, len(s.Values))}
	for i, ratio := range s.SignalToNoise(noiseFloor(s)) {
		white.Values[i] = cmplx.Conj(s.Values[i]) * complex(math.Sqrt(ratio)/(1+ratio), 0)
	}
	white.Transform(threads)
	r := &refocuser{plan: fft.NewSeparable(s.Rows, s.Cols, s.Rows, s.Cols, threads), number: number, rows: s.Rows, cols: s.Cols}
	power := 0.0
	for i := range white.Values {
		power += white.Power(i) / float64(len(white.Values))
	}
	scale := 1 / math.Sqrt(max(power, math.SmallestNonzeroFloat32))
	for top := 0; top < s.Rows; top += fft.Lanes {
		strip := make([]float32, s.Cols*fft.Element)
		for i, value := range white.Values[top*s.Cols:][:fft.Lanes*s.Cols] {
			strip[i%s.Cols*fft.Element+i/s.Cols] = float32(real(value) * scale)
		}
		r.strips = append(r.strips, strip)
	}
	return r
}

// sharpness is the kurtosis of the wave, at factor times the given Fresnel number.
func (r *refocuser) sharpness(factor float64) float64 {
	chirp := func(f float64) func(float64) complex128 {
		return func(frequency float64) complex128 { return cmplx.Rect(1, math.Pi*frequency*frequency/(f*factor)) }
	}
	sums := make([]float64, fft.Strips(r.cols))
	r.plan.Convolve(r.plan.NewTransfer(chirp(r.number.X), chirp(r.number.Y)),
		func(_, band int, strip []float32) { copy(strip, r.strips[band]) },
		func(_, index int, strip []float32) {
			for row := range r.rows {
				element := (*[fft.Element]float32)(strip[row*fft.Element:])
				var sum float32
				for lane := range fft.Lanes {
					power := element[lane]*element[lane] + element[fft.Lanes+lane]*element[fft.Lanes+lane]
					sum += power * power
				}
				sums[index] += float64(sum)
			}
		})
	return floats.Sum(sums) / float64(r.rows*r.cols)
}

// sharpest returns the log of the factor at which edges are sharpest, and
// whether that peak stands out inside the range.
func (r *refocuser) sharpest() (x float64, distinct bool) {
	const steps, prominence = 151, 1.3
	xs, values := floats.Span(make([]float64, steps), -searchRange, searchRange), make([]float64, steps)
	for i, x := range xs {
		values[i] = r.sharpness(math.Exp(x))
	}
	i := floats.MaxIdx(values)
	if i == 0 || i == steps-1 || values[i] <= prominence*slices.Sorted(slices.Values(values))[steps/2] {
		return 0, false
	}
	at := func(i int) trial { return trial{x: xs[i], objective: -values[i]} }
	return vertex(at(i-1), at(i), at(i+1)), true
}
