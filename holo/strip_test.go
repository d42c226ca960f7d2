package holo_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// fibre returns the profile of a round fibre, and the intensity behind it by a one-dimensional transform.
func fibre(length int, number float64, absorbs bool) (profile, intensity []float64) {
	const padded, radius = 1024, 18
	wave := make([]complex128, padded)
	for i := range wave {
		x := (float64(i) - 0.45*float64(length)) / radius
		depth := 0.8 * math.Sqrt(max(0, 1-x*x))
		if wave[i] = cmplx.Rect(1, -depth); absorbs {
			wave[i] = cmplx.Rect(math.Exp(-depth), 0)
		}
		profile = append(profile, depth)
	}
	fft := fourier.NewCmplxFFT(padded)
	spectrum := fft.Coefficients(nil, wave)
	for i := range spectrum {
		spectrum[i] *= cmplx.Rect(1.0/padded, -math.Pi*fft.Freq(i)*fft.Freq(i)/number)
	}
	for _, z := range fft.Sequence(nil, spectrum)[:length] {
		intensity = append(intensity, real(z*cmplx.Conj(z)))
	}
	return profile[:length], intensity
}

func TestStripsDownToOnePixelShowAFibre(t *testing.T) {
	t.Parallel()
	const length, photons, gain = 96, 2e4, 2.5
	for _, c := range []struct {
		rows, cols int
		absorbs    bool
	}{{1, length, false}, {length, 3, false}, {2, length, true}, {7, length, true}} {
		problem := holo.Problem{Fresnel: []fresnel.Number{fresnel.Isotropic(0.03)}, Gain: gain}
		if c.absorbs {
			problem = holo.Problem{Fresnel: []fresnel.Number{fresnel.Isotropic(10)}, BetaDelta: math.Inf(1)}
		}
		profile, intensity := fibre(length, problem.Fresnel[0].X, c.absorbs)
		along := func(i int) int {
			if c.cols == length {
				return i % length
			}
			return i / c.cols
		}
		frame, random := data.NewFrame(c.rows, c.cols), rand.New(rand.NewPCG(1, 2))
		for i := range frame.Pix {
			count := photons * intensity[along(i)]
			frame.Pix[i] = float32(gain * (count + math.Sqrt(count)*random.NormFloat64()))
		}
		problem.Holograms = []data.Frame{frame}
		r, err := holo.Reconstruct(t.Context(), problem, holo.Settings{})
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		image := r.Phase
		if c.absorbs {
			image = r.Absorption
		}
		for _, f := range []data.Frame{image, r.Phase, r.Counts[0], r.Model[0]} {
			if f.Rows != c.rows || f.Cols != c.cols {
				t.Fatalf("%+v: a result has %d × %d pixels", c, f.Rows, f.Cols)
			}
		}
		var off, all float64
		for i, got := range image.Pix {
			want := profile[along(i)]
			off, all = off+(float64(got)-want)*(float64(got)-want), all+want*want
		}
		if e := math.Sqrt(off / all); !(e < 0.1) || !r.Converged || r.Gain < gain/2 || r.Gain > 2*gain {
			t.Errorf("%+v: the error is %.3f, the gain %.2f, and the warnings %q", c, e, r.Gain, r.Warnings)
		}
		if warned := slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "too narrow") }); warned == c.absorbs {
			t.Errorf("%+v: the warnings are %q", c, r.Warnings)
		}
	}
}
