package batch

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
)

const (
	bothSides = holo.LeftEdge | holo.RightEdge
	// mostExtraDeviance is what holding a truly empty edge at 0 may cost a fit.
	mostExtraDeviance = 1.05
	oddMassWarning    = "Its mass differs from that of the scan by more than a fit errs, and was not corrected: the specimen may have left the frame or changed."
)

// A consensus is what the samples agree on. Older scans have none.
type consensus struct {
	// Checked says that all samples converged.
	Checked bool `json:"checked,omitempty"`
	// EmptyBeam holds the edges that all samples leave free, if any.
	EmptyBeam holo.Edges `json:"empty_beam,omitempty"`
	RowMasses rowMasses  `json:"row_masses,omitempty"`
	// Unscaled says why the views keep their own masses. Scans from before there
	// was this test lack it, and go on scaling to any RowMasses.
	Unscaled string `json:"unscaled_because,omitempty"`
	// MassTolerance, if not 0, narrows mostMassError to what these fits err by.
	MassTolerance float64 `json:"mass_tolerance,omitempty"`
	Course        course  `json:"shift_course,omitempty"`
}

// agree fills in what follows from the solved samples.
func (c *consensus) agree(samples []sample, o options.Options, p premise) {
	sound := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return !s.Converged })
	c.Checked = len(sound) == len(samples)
	if len(sound) < leastMassSamples {
		c.Unscaled = fmt.Sprintf("fewer than %d sample views converged", leastMassSamples)
		return
	}
	c.EmptyBeam = bothSides | holo.TopEdge | holo.BottomEdge
	var masses []rowMasses
	for _, sample := range sound {
		c.EmptyBeam, masses = c.EmptyBeam&sample.edges, append(masses, sample.masses)
	}
	// What passes for empty beam in a specimen that turns out of the frame is its thinnest part.
	if still := len(p.angles) > 0 && p.turn(sound) < leastTurn; !still && len(overflowing(sound)) > 0 {
		c.EmptyBeam = holo.AutoEdges
	}
	switch {
	case c.EmptyBeam&bothSides != bothSides:
		c.Unscaled = "the sample views do not all have empty beam left and right"
	case o.MinPhase != nil || o.MaxPhase != nil:
		c.Unscaled = "that would break the bounds on the phase"
	default:
		if c.RowMasses = commonMasses(masses); c.RowMasses == nil {
			c.Unscaled = "the masses of the sample views differ too widely"
		} else if o.MassScaling != options.ScalingOn {
			if c.Unscaled = p.doubt(sound); c.Unscaled == "" {
				c.MassTolerance = min(mostDeparture*massErrorOf(sound), mostMassError)
			}
		}
	}
}

// lendEmptyBeam solves a view that found no empty beam again, with the scan's.
// A specimen that has swung into those edges fits worse so, and keeps its first fit.
func (s *Scan) lendEmptyBeam(ctx context.Context, view int, solved *solution, settings holo.Settings) error {
	own, problem := solved.result, solved.view.Problem
	if s.settled == nil || s.settled.EmptyBeam == holo.AutoEdges || settings.EmptyBeam != holo.AutoEdges || own.EmptyShare > 0 || problem.Support.Pix != nil {
		return nil
	}
	settings.EmptyBeam = s.settled.EmptyBeam
	lent, err := solved.view.Reconstruct(ctx, settings)
	if err != nil || !lent.Converged {
		return ctx.Err()
	}
	s.undoMove(view, lent)
	fits := lent.Deviance <= mostExtraDeviance*own.Deviance
	// A fit with no empty beam follows the noise, so its deviance is too strict a
	// measure. Where the mass can vouch for the edges, that of the noise will do.
	if common := s.settled.RowMasses; common != nil {
		fits = lent.Deviance <= mostExtraDeviance*max(own.Deviance, 1) && common.admits(rowMassesOf(result.Image(lent, s.Options.Material)), mostMassError)
	}
	if fits {
		lent.Warnings = append(lent.Warnings, "It shows no empty beam of its own, and took that of the scan: "+settings.EmptyBeam.String()+".")
		solved.result = lent
	}
	return nil
}

// balance corrects a view towards the scan's masses, and returns what it had.
func (s *Scan) balance(r *holo.Result) *Mass {
	image := result.Image(r, s.Options.Material)
	mass := &Mass{Fitted: mean(image) * float64(len(image.Pix))}
	common := s.settled.RowMasses
	if common == nil || s.Options.MassScaling == options.ScalingOff {
		return mass
	}
	own := rowMassesOf(image)
	if mass.Odd = !common.admits(own, cmp.Or(s.settled.MassTolerance, mostMassError)); mass.Odd {
		r.Warnings = append(r.Warnings, oddMassWarning)
	} else if mass.Corrected = s.settled.Unscaled == "" && r.EmptyBeam&bothSides == bothSides; mass.Corrected {
		common.impose(image, own)
	}
	return mass
}
