// Package focus refines Fresnel numbers from the holograms themselves: by the
// zeros of their power spectra, and then by the objective of the nonlinear fit.
// Where these disagree, it keeps the given number and says why.
package focus

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// searchRange bounds the log of the factor. A number 20% too low needs 0.223.
const searchRange = 0.3

// Estimate is the refined Fresnel number of one hologram.
type Estimate struct {
	// Number is the given number times Factor.
	Number fresnel.Number
	// Factor is 1 if there is no clear optimum.
	Factor float64
	// Doubt is empty if there is an optimum, and otherwise says why there is none.
	Doubt string
	// Caveat, if not empty, says why the optimum may be more than 0.5% off.
	Caveat string
	// Scan is the criterion over the whole range, and Fit the objective of the
	// nonlinear fit where it was needed. Both are lowest at the optimum.
	Scan, Fit Curve
}

// Warnings words the Doubt or the Caveat, if there is one, for the frame of that name.
func (e Estimate) Warnings(name string) []string {
	switch {
	case e.Doubt != "":
		return []string{fmt.Sprintf("Autofocus kept the given Fresnel number for %s: %s.", name, strings.TrimSuffix(e.Doubt, "."))}
	case e.Caveat != "":
		return []string{fmt.Sprintf("Autofocus on %s: %s.", name, strings.TrimSuffix(e.Caveat, "."))}
	}
	return nil
}

// Curve is a criterion at rising horizontal Fresnel numbers.
type Curve struct{ Numbers, Values []float64 }

// Refine returns an Estimate for each hologram of p, whose Fresnel numbers may
// be up to 20% off. Each hologram is treated alone, so they need not be
// aligned yet. Of the settings it heeds Sign, Light, Photons and Threads.
func Refine(ctx context.Context, p holo.Problem, settings holo.Settings) ([]Estimate, error) {
	if err := excerpt.Check(p); err != nil {
		return nil, err
	}
	// A wave retrieved anew at each Fresnel number would make the objectives incomparable.
	settings = holo.Settings{Sign: settings.Sign, Light: settings.Light, Flat: holo.FlatIntensity, Photons: settings.Photons, Threads: settings.Threads}
	estimates := make([]Estimate, len(p.Holograms))
	for k, given := range p.Fresnel {
		e, err := refine(ctx, p, k, settings)
		if err != nil {
			return nil, excerpt.Blame(err, k)
		}
		if e.Doubt != "" {
			e.Factor, e.Caveat = 1, ""
		}
		e.Number = times(given, e.Factor)
		for _, curve := range [...]Curve{e.Scan, e.Fit} {
			for i := range curve.Numbers {
				curve.Numbers[i] *= given.X
			}
		}
		estimates[k] = e
	}
	return estimates, nil
}

func times(n fresnel.Number, factor float64) fresnel.Number {
	return fresnel.Number{X: n.X * factor, Y: n.Y * factor}
}

// refine returns curves that have factors in place of Fresnel numbers.
func refine(ctx context.Context, p holo.Problem, k int, settings holo.Settings) (Estimate, error) {
	const scanSide, fitSide = 1024, 512
	frame := excerpt.Corrected(p, k)
	// Fringes are 1/√F pixels wide, and the fit needs room for several.
	side := int(min(max(fitSide, 8/math.Sqrt(min(p.Fresnel[k].X, p.Fresnel[k].Y))), scanSide))
	f, err := newFitter(ctx, excerpt.Single(p, k, excerpt.Busiest(frame, side)), settings)
	if err != nil {
		return Estimate{}, err
	}
	s := spectrum.Of(spectrum.Image(excerpt.Crop(frame, excerpt.Busiest(frame, scanSide))), settings.Threads)
	r := newRings(s, p.Fresnel[k], p.BetaDelta)
	seen := r.scan()
	e := Estimate{Factor: seen.factor, Scan: seen.curve}
	// Pure noise stays below this at every frequency.
	const leastSignal = 1.2
	switch {
	case !seen.credible() && slices.Max(s.SignalToNoise(noiseFloor(s))) < leastSignal:
		e.Doubt = "the frame shows no fringes above its noise"
	case !seen.decisive():
		if err := f.improve(ctx, &e, r, seen); err != nil {
			return Estimate{}, err
		}
	}
	if e.Doubt == "" && math.Abs(math.Log(e.Factor)) > 0.95*searchRange {
		e.Doubt = atEdge
	}
	return e, nil
}

const atEdge = "the criterion is best at the edge of the range, so the given geometry is more than 20% off or the fringes are too few to tell"
