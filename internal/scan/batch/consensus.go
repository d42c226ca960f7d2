package batch

import (
	"context"
	"slices"

	"github.com/phaseret/phaseret/holo"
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
	Course    course     `json:"shift_course,omitempty"`
}

// agree fills in what follows from the solved samples.
func (s *Scan) agree(c *consensus, samples []sample) {
	c.Checked = !slices.ContainsFunc(samples, func(s sample) bool { return !s.Converged })
	free := bothSides | holo.TopEdge | holo.BottomEdge
	var masses []rowMasses
	for _, sample := range samples {
		if sample.Converged {
			free, masses = free&sample.edges, append(masses, sample.masses)
		}
	}
	if len(masses) < leastMassSamples {
		return
	}
	c.EmptyBeam = free
	// Only between free sides is mass conserved. Scaling would break bounds on the phase.
	if o := s.Options; free&bothSides == bothSides && o.MinPhase == nil && o.MaxPhase == nil {
		c.RowMasses = commonMasses(masses)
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
	lent, err := holo.Reconstruct(ctx, problem, settings)
	if err != nil || !lent.Converged {
		return ctx.Err()
	}
	s.undoMove(view, lent)
	fits := lent.Deviance <= mostExtraDeviance*own.Deviance
	// A fit with no empty beam follows the noise, so its deviance is too strict a
	// measure. Where the mass can vouch for the edges, that of the noise will do.
	if common := s.settled.RowMasses; common != nil {
		fits = lent.Deviance <= mostExtraDeviance*max(own.Deviance, 1) && common.admits(rowMassesOf(result.Image(lent, s.Options.Material)))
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
	if common == nil {
		return mass
	}
	own := rowMassesOf(image)
	if mass.Odd = !common.admits(own); mass.Odd {
		r.Warnings = append(r.Warnings, oddMassWarning)
	} else if mass.Corrected = r.EmptyBeam&bothSides == bothSides; mass.Corrected {
		common.impose(image, own)
	}
	return mass
}
