package focus

import (
	"context"
	"math"
)

// A fit under the wrong model has a lowest objective too, and often a deviance
// near 1. So an optimum counts only once it has been held against other criteria.
// Distances are logs of ratios of Fresnel numbers.
const (
	// agreement is how far apart two criteria may be, and still name one optimum.
	agreement = 0.03
	// confirmation is how close the rings must come to the fit to spare it further trials.
	confirmation = 0.01
	// zeroSlack is how far, in radians of χ, a thick object's own shape may move the zeros.
	zeroSlack = math.Pi / 4
	// otherMaterial is the log of the likelihood ratio that shows another material
	// than the given one. Pure phase objects mostly stay below it.
	otherMaterial = 10
	// probeReach lies beyond the ripples of a trapped fit, and within a true valley.
	probeReach = 0.1
	// leastDepth is the rise of the objective over probeReach, as a share of what
	// the object adds to it. False valleys have about 2%, and true ones 4% to over 100%.
	leastDepth = 0.03
	// soundFit is the deviance per pixel up to which a fit leaves little but noise.
	soundFit = 1.5
	// loneDepth replaces leastDepth where the rings contradict the fit, where its bottom
	// is shallow, or where nothing seconds an unsound one. It grows with the deviance above soundFit.
	// Small absorbing lenses, such as cells, make false valleys of up to 15%.
	loneDepth = 0.2
)

// Why an optimum is doubted.
const (
	wrongMaterial = "the fringes suit another material than the fit assumes, and that passes for defocus; if the object absorbs, give --delta-beta"
	discord       = "the power spectrum and the fit point to different Fresnel numbers"
	unexplained   = "no Fresnel number explains the data, and neither the power spectrum nor the edges confirm the best one"
	noValley      = "Fresnel numbers far from the best fit about as well, so the fringes are too few or the model does not suit the object"
)

// verify sets e.Doubt unless the optimum e.Factor stands up. The less the other
// criteria support it, the deeper the fit's own valley must be.
func (f *fitter) verify(ctx context.Context, e *Estimate, r rings, seen sighting) error {
	given, free := r.readings()
	foreign := free.evidence > max(leastEvidence, given.evidence+otherMaterial)
	misjudged := foreign && math.Abs(math.Remainder(free.offset-given.offset, math.Pi)) > zeroSlack
	if e.Doubt != "" {
		if misjudged {
			e.Doubt = wrongMaterial
		}
		return nil
	}
	x := math.Log(e.Factor)
	seconded := free.evidence > leastEvidence && math.Abs(free.x-x) <= agreement
	apart := math.Abs(x - math.Log(seen.factor))
	misfit := f.nearest(x).deviance / soundFit
	depth, doubt := loneDepth*max(1, misfit), noValley
	switch {
	case misjudged || foreign && !seconded:
		doubt = wrongMaterial
	case !foreign && seen.credible() && apart > max(agreement, zeroSlack/seen.chi):
		doubt = discord
	case seen.credible() && seen.precise() && min(apart, math.Abs(free.x-x)) < confirmation:
		return nil
	case misfit > 1 && !seconded && !f.sharpAt(x):
		doubt = unexplained
	case e.Caveat != shallow:
		depth = leastDepth
	}
	deep, err := f.deep(ctx, x, depth)
	if err != nil {
		return err
	}
	if !deep {
		e.Doubt = doubt
	}
	return f.checkSign(ctx, e)
}

// sharpAt reports whether the edges are sharpest near x.
func (f *fitter) sharpAt(x float64) bool {
	sharpest, distinct := f.sharpest()
	return distinct && math.Abs(sharpest-x) <= agreement
}

// deep reports whether the objective is higher by the share depth well to either side of x,
// and at the given number if that is farther still.
func (f *fitter) deep(ctx context.Context, x, depth float64) (bool, error) {
	probes := []float64{x - probeReach, x + probeReach}
	if math.Abs(x) > probeReach {
		probes = append(probes, 0)
	}
	floor := f.nearest(x)
	for _, probe := range probes {
		// A trial that is there already will do.
		if math.Abs(f.nearest(probe).x-probe) > probeReach/4 {
			if err := f.try(ctx, probe); err != nil {
				return false, err
			}
		}
		if f.nearest(probe).objective < floor.objective+depth*floor.signal() {
			return false, nil
		}
	}
	return true, nil
}
