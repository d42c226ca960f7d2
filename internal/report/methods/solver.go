package methods

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/revision"
)

func (a Account) versionName() string {
	if a.version == "" || a.version == "(devel)" {
		return "development version"
	}
	return "version " + a.version
}

func (a Account) method() string {
	text := fmt.Sprintf("The %s was retrieved on %d × %d pixels with phaseret (%s), using ", a.quantity(), a.rows, a.cols, a.versionName())
	switch a.options.Method {
	case holo.CTF:
		return text + "a linear, Tikhonov-regularised inversion of the contrast transfer function with a relative regularisation weight of " + threeDigits(a.weight) + "."
	case holo.Paganin:
		return text + "Paganin's single-material filter."
	default:
		return text + "an iteratively regularised Newton method with a Poisson (Kullback–Leibler) data term, " +
			"in which each step is solved by the generalised Chambolle–Pock algorithm of Hohage and Homann [1]."
	}
}

func (a Account) model() string {
	text := "The sample was treated as a pure phase object."
	switch {
	case a.options.FreesAbsorption(), a.specimen.Material == holo.FreeAbsorption:
		text = "Absorption was recovered as a second, non-negative image."
	case a.options.OnlyAbsorbs():
		text = "The sample was treated as purely absorbing, and its absorption is given as the negative logarithm of the transmitted amplitude."
	case a.plan.BetaDelta != 0:
		text = "The sample was treated as homogeneous, with δ/β = " + digits(1/a.plan.BetaDelta, 4) + "."
	case a.specimen.DeltaBeta != 0 && a.scan && a.volume == nil:
		text = "The sample was treated as homogeneous, with δ/β = " + threeDigits(a.specimen.DeltaBeta) + ", the median of the values fitted to sample views."
	case a.specimen.DeltaBeta != 0:
		text = "The sample was treated as homogeneous, and δ/β was fitted as " + threeDigits(a.specimen.DeltaBeta) + "."
	}
	if a.specimen.Material != "" && a.options.ChoosesMaterial() {
		text += " This model of the absorption was chosen from the data, by its misfit and the cost of its free parameters."
	}
	var parts []string
	if a.newton() && a.blur() > 0 {
		parts = append(parts, "a Gaussian detector blur with a standard deviation of "+counted(digits(a.blur(), 4), "detector pixel"))
	}
	if smooth := a.where(func(f Fit) bool { return f.Light == holo.SmoothLight }); a.newton() && len(smooth.fits) > 0 {
		parts = append(parts, "a smooth variation of the illumination"+a.among(smooth)+", fitted together with the "+a.quantity())
	}
	if len(parts) > 0 {
		text += " The forward model included " + list(parts) + "."
	}
	return text
}

// beam is silent on a flat that only multiplied the counts, as readers take that for granted.
func (a Account) beam() string {
	waves := a.where(func(f Fit) bool { return f.Wave })
	if len(waves.fits) == 0 {
		return ""
	}
	text := "The complex wave of the illumination was retrieved from the flat fields and multiplied the sample's transmission before propagation" + a.among(waves)
	if a.options.FlatModel == holo.AutoFlat {
		text += ", since that predicted the data better than a flat-field correction of the intensity"
	}
	return text + "."
}

func (a Account) penaltyName(solver revision.Solver) string {
	switch a.options.Penalty {
	case holo.Sobolev:
		return "the squared norm of the Sobolev space H^{1,1.1}"
	case holo.TV:
		return solver.TV
	default:
		return strings.ReplaceAll(cmp.Or(solver.Curvature, solver.TV), "QUANTITY", a.quantity())
	}
}

// penaltyRemark has sentences on how the penalty was applied.
func (a Account) penaltyRemark() string {
	if a.options.Penalty == holo.Sobolev {
		return ""
	}
	solver := a.solver()
	remark := solver.Remark
	if anchored := a.where(Fit.anchored); len(anchored.fits) > 0 && solver.OnEmptyBeam != "" {
		remark += " " + solver.OnEmptyBeam + a.among(anchored) + "."
	}
	return remark + " " + solver.Grids
}

// stepsCounted qualifies the count of Newton steps.
func (a Account) stepsCounted() string {
	if a.solver().StepsCounted == "" || a.options.Penalty == holo.Sobolev {
		return ""
	}
	return " " + a.solver().StepsCounted
}

// earlierViews tells of the exceptions in a scan that several solvers worked on.
func (a Account) earlierViews() (text string) {
	for n := range min(a.newest(), revision.Present) {
		earlier := a.where(func(f Fit) bool { return f.Solver == n })
		if len(earlier.fits) == 0 {
			continue
		}
		var deeds []string
		solver := n.Solver()
		if !solver.SeeksEmptyBeam {
			deeds = append(deeds, "did not search for the empty beam")
		}
		if a.newton() {
			deeds = append(deeds, "used "+a.penaltyName(solver))
		} else if !solver.SeeksEmptyBeam {
			deeds = append(deeds, "set the median phase to zero")
		}
		text += "An earlier version of the solver was used instead" + a.among(earlier)
		if len(deeds) > 0 {
			text += "; it " + strings.Join(deeds, ", and ")
		}
		text += ". "
	}
	return text
}

func (a Account) penalty() string {
	if !a.newton() {
		return ""
	}
	text := "The problem was regularised by " + a.penaltyName(a.solver()) + ", at a weight parameter of " + threeDigits(a.weight)
	if len(a.fits) > 1 {
		text += " for all views"
	}
	return text + ", " + a.weightOrigin() + ". " + a.penaltyRemark()
}

// weightOrigin claims no cross-validation, as results do not record whether their noise allowed one.
func (a Account) weightOrigin() string {
	switch {
	case a.options.Weight > 0:
		return "set by the user"
	case a.options.Penalty == holo.Sobolev:
		return "the program's default"
	case !a.weighedBy.Solver().WeighsByData:
		return "the program's default for this geometry and material"
	case a.scan:
		return "the median of the values chosen automatically from the data of sample views"
	default:
		return "chosen automatically from the data"
	}
}

// constraints leaves out those that the linear methods ignore.
func (a Account) constraints() string {
	if !a.newton() {
		return ""
	}
	var parts []string
	s := a.plan.Settings
	s.Sign = cmp.Or(s.Sign, a.specimen.Sign)
	low, high := digits(s.MinPhase, 6), digits(s.MaxPhase, 6)
	switch below, above := s.Sign == holo.Positive || s.MinPhase != 0, s.Sign == holo.Negative || s.MaxPhase != 0; {
	case below && above:
		parts = append(parts, "to lie between "+low+" and "+high+" rad")
	case s.Sign == holo.Positive:
		parts = append(parts, "to be non-negative")
	case s.Sign == holo.Negative:
		parts = append(parts, "to be non-positive")
	case below:
		parts = append(parts, "to be at least "+low+" rad")
	case above:
		parts = append(parts, "to be at most "+high+" rad")
	}
	if a.options.Support != "" {
		parts = append(parts, "to vanish outside a given support")
	}
	if len(parts) == 0 {
		return "The " + a.quantity() + " was not constrained."
	}
	if a.options.OnlyAbsorbs() {
		return "The absorption was constrained " + list(parts) + "."
	}
	return "The phase, taken as positive in matter for X-rays, was constrained " + list(parts) + "."
}

func (a Account) outcome() string {
	deviance := "a Poisson deviance of " + a.span(func(f Fit) float64 { return f.Deviance }, threeDigits) + " per measured pixel"
	subject := "The reconstruction"
	if len(a.fits) > 1 {
		subject = "Each reconstruction"
	}
	text := subject + " had " + deviance + " under " + a.devianceModel() + "."
	if a.newton() {
		text = subject + " took " + counted(a.span(func(f Fit) float64 { return float64(f.Steps) }, whole), "Newton step") + a.stepsCounted()
		if a.inner > 0 {
			text += ", with " + count(a.inner, "inner iteration") + " in total,"
		}
		if text += " and reached " + deviance; a.stoppedEarly {
			text += ", at which the discrepancy principle stopped it"
		}
		text += "."
	}
	return text + " " + a.failures()
}

func (a Account) failures() string {
	failed := 0
	for _, f := range a.fits {
		if !f.Converged {
			failed++
		}
	}
	text := "The fit did not meet the program's criteria for convergence"
	if !a.newton() {
		text = "The misfit exceeded what photon noise explains"
	}
	switch {
	case failed == 0:
		return ""
	case len(a.fits) == 1:
		return text + "."
	default:
		return fmt.Sprintf("%s in %d of the %d views.", text, failed, len(a.fits))
	}
}
