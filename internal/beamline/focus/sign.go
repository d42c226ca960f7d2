package focus

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/holo"
)

// betterSign is by how much the other sign must lower the objective, as a share
// of what the object adds to it. Where the sign hardly matters, as for a
// texture, the two differ by up to 2%.
const betterSign = 0.05

// checkSign searches again if the other sign fits better, since defocus can
// imitate a phase of that sign.
func (f *fitter) checkSign(ctx context.Context, e *Estimate) error {
	// δ/β fixes the sign.
	if f.settings.Sign == holo.AnySign || f.problem.BetaDelta != 0 {
		return nil
	}
	other := fitter{problem: f.problem, settings: f.settings}
	other.settings.Sign = holo.Negative
	if f.settings.Sign == holo.Negative {
		other.settings.Sign = holo.Positive
	}
	x := math.Log(e.Factor)
	own := f.nearest(x)
	if err := other.try(ctx, own.x); err != nil {
		return err
	}
	if other.trials[0].objective > own.objective-betterSign*own.signal() {
		return nil
	}
	advice := "--sign " + string(other.settings.Sign) + " fits better"
	// A fitted illumination has been bent to suit the wrong sign, so the other's optimum would confirm nothing.
	if e.Doubt != "" || f.settings.Light == holo.SmoothLight {
		e.Doubt = advice + ", so try again with it"
		return nil
	}
	if err := other.descend(ctx, agreement); err != nil {
		return err
	}
	if found, enclosed := other.optimum(); enclosed && math.Abs(found-x) <= agreement {
		e.Caveat = advice + ", so the optimum may be a few per cent off"
	} else {
		e.Doubt = advice + ", and at another Fresnel number"
	}
	return nil
}
