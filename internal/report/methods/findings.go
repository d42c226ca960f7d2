package methods

import (
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/result"
)

func (f Fit) anchored() bool { return f.EmptyBeam.Share > 0 }

func (f Fit) transports() bool { return f.Transport }

// propagation tells where the fit departed from the Fresnel model of the recorded counts.
func (a Account) propagation() (text string) {
	if short := a.where(Fit.transports); a.newton() && len(short.fits) > 0 {
		text = "At this short distance the fit used a transport-of-intensity model" + a.among(short) + ". "
	}
	if !a.solver().ChoosesMaterial && !a.options.Absorption && len(a.where(func(f Fit) bool { return f.Absorbing }).fits) > 0 {
		text += "The absorption was fitted as a second unknown that shares its edges with the phase. "
	}
	if a.solver().WhitensNoise && result.BlursNoise(a.calibrations) {
		text += "The counts were sharpened before the retrieval, to make their noise white."
	}
	return text
}

// devianceModel names the model that judged a linear method.
func (a Account) devianceModel() string {
	if short := a.where(Fit.transports); len(short.fits) > 0 {
		return "a transport-of-intensity model" + a.among(short)
	}
	return "the full Fresnel model"
}

// zero says what fixed the zero of the phase.
func (a Account) zero() string {
	if !a.solver().SeeksEmptyBeam {
		if a.newton() {
			return ""
		}
		return "The median phase was set to zero."
	}
	// The constraints name a support, which takes the empty beam's place.
	if a.options.Support != "" {
		return ""
	}
	found := a.where(Fit.anchored)
	lacking := a.where(func(f Fit) bool { return f.Solver.Solver().SeeksEmptyBeam && !f.anchored() && !f.ZeroFromFlat })
	var text string
	if len(found.fits) > 0 {
		origin := "found from the data"
		if a.options.EmptyBeam != holo.AutoEdges {
			origin = "stated by the user to lie"
		}
		share := found.span(func(f Fit) float64 { return 100 * f.EmptyBeam.Share }, func(x float64) string { return digits(x, 2) })
		text = "The empty beam, " + origin + found.edges() + ", covered " + share + "% of the frame and fixed the zero of the " + a.quantity() + a.among(found) + ". "
	}
	if dimmed := a.where(func(f Fit) bool { return f.ZeroFromFlat }); len(dimmed.fits) > 0 {
		text += "With no empty beam, the attenuation against the flat fields fixed the zero of the " + a.quantity() + a.among(dimmed) + ". "
	}
	if len(lacking.fits) > 0 {
		cause := "No empty beam was found"
		if a.options.EmptyBeam == holo.NoEdge {
			cause = "The sample was stated to fill the frame"
		}
		text += cause + a.among(lacking) + ", so only differences of the " + a.quantity() + " are determined."
	}
	return text
}

// edges names those that the user stated, or else those that all views share.
func (a Account) edges() string {
	var names []string
	for _, edge := range [...]holo.Edges{holo.TopEdge, holo.BottomEdge, holo.LeftEdge, holo.RightEdge} {
		shared := !slices.ContainsFunc(a.fits, func(f Fit) bool { return f.EmptyBeam.Set()&edge == 0 })
		if stated := a.options.EmptyBeam; stated&edge != 0 || stated == holo.AutoEdges && shared {
			names = append(names, edge.String())
		}
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return " at the " + names[0] + " edge"
	default:
		return " at the " + list(names) + " edges"
	}
}

func (a Account) uncertainty() string {
	known := a.where(func(f Fit) bool { return f.Uncertainty > 0 })
	if len(known.fits) == 0 {
		return ""
	}
	size := known.span(func(f Fit) float64 { return f.Uncertainty }, func(x float64) string { return digits(x, 2) })
	if !a.options.OnlyAbsorbs() {
		size += " rad"
	}
	return "The uncertainty of the low spatial frequencies was estimated as " + size + a.among(known) + "."
}

// afterwards says what a scan did to its views once they were solved.
func (a Account) afterwards() string {
	var text string
	if a.options.Shifts != "" {
		text = "Each image was moved back by the recorded displacement of the sample, with Lanczos interpolation. "
	}
	if scaled := a.where(func(f Fit) bool { return f.Scaled }); len(scaled.fits) > 0 {
		text += "The rows were scaled" + a.among(scaled) + " so that their smoothed sums did not change with the angle, which changed a view's sum by " +
			scaled.span(func(f Fit) float64 { return 100 * (f.MassFactor - 1) }, func(x float64) string { return digits(x, 2) + "%" }) + "."
	}
	return text
}
