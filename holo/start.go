package holo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// linearPhase inverts the transport model on a small frame that is mirrored at
// its edges, as if no intensity crossed them. With δ/β it is Paganin's result at
// low frequencies. Unlike a fit, it never slips by 2π.
func (l level) linearPhase() data.Frame { return l.linearInverse()(l.setup) }

// linearInverse returns linearPhase as a function of the material in a setup.
func (l level) linearInverse() func(fresnel.Setup) data.Frame {
	// This keeps the zeros of the transfer function from amplifying what the model leaves out.
	const atZeros = 0.1
	cosine := grid.NewCosine(l.setup.Rows, l.setup.Cols)
	var spectra []data.Frame
	for k := range l.setup.Numbers {
		spectra = append(spectra, cosine.Forward(data.Frame{Rows: l.setup.Rows, Cols: l.setup.Cols, Pix: l.measured.contrast(k)}))
	}
	return func(setup fresnel.Setup) data.Frame {
		p, c := setup.Response()
		phase := cosine.Inverse(func(i int, down, across float64) float64 {
			if i == 0 {
				return 0
			}
			sum, power := 0.0, 0.0
			for k, n := range l.setup.Numbers {
				chi := n.Chi(down, across)
				sin, cos := math.Sincos(chi)
				contrast := -2 * (p*sin + c*cos)
				sum, power = sum+contrast*float64(spectra[k].Pix[i]), power+contrast*contrast+atZeros*amongZeros(setup, chi, 4)
			}
			return sum / power
		})
		undoAbsorption(phase.Pix, setup)
		return phase
	}
}

// amongZeros rises with a power of χ until the first zero of the contrast
// transfer, and is then the square of the contrast around such a zero, up to 1.
// A negative β/δ puts that zero close to the origin.
func amongZeros(setup fresnel.Setup, chi, power float64) float64 {
	phase, absorption := setup.Response()
	first := math.Mod(math.Pi-math.Atan2(absorption, phase), math.Pi)
	if first == 0 {
		first = math.Pi
	}
	return min(math.Pow(chi/first, power), 1) * min(max(chi, first), 1) * min(max(chi, first), 1)
}

// undoAbsorption turns the result of a linear model, (1 − |O|²)·δ/2β, into the phase.
func undoAbsorption(losses []float32, setup fresnel.Setup) {
	const darkest = 1e-3
	_, betaDelta := setup.Response()
	if betaDelta == 0 {
		return
	}
	for i, loss := range losses {
		losses[i] = float32(-math.Log1p(max(-2*betaDelta*float64(loss), darkest-1)) / (2 * betaDelta))
	}
}

// extent returns the lowest and the highest values of a frame, less a few strays.
func extent(frame data.Frame) (low, high float32) {
	values, n := slices.Clone(frame.Pix), len(frame.Pix)
	return stats.Rank(values, n/50), stats.Rank(values, n-1-n/500)
}

func scaled(frame data.Frame, factor float32) data.Frame {
	out := data.NewFrame(frame.Rows, frame.Cols)
	kernel.Combine(out.Pix, frame.Pix, frame.Pix, factor, 0)
	return out
}

// factor returns −1 for Negative and else 1, so that the specimen times it rises from the beam.
func (s Sign) factor() float32 {
	if s == Negative {
		return -1
	}
	return 1
}
