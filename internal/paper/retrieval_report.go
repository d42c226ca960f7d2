package paper

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/poisson"
)

// raceMargin is the share of iterations within which two runs count as equal.
const raceMargin = 0.05

// anyTau asks stepRace.best for the best over all τ.
const anyTau = 0

// beats counts a run that misses the goal as needing one more iteration than it had.
func (r stepRun) beats(other stepRun) bool {
	return r.needed() < (1-raceMargin)*min(other.needed(), float64(len(other.errs)))
}

func (r stepRun) settings() string {
	if r.variant.gamma == 0 {
		return fmt.Sprintf("τ = %.3g", r.tau)
	}
	return fmt.Sprintf("τ₀ = %.3g, γ = %gα", r.tau, r.variant.gamma)
}

func (r stepRun) String() string {
	if math.IsInf(r.needed(), 1) {
		return fmt.Sprintf("over %d (%s)", len(r.errs)-1, r.settings())
	}
	return fmt.Sprintf("%.0f (%s)", r.needed(), r.settings())
}

// A strength is the race on a phantom of one peak phase.
type strength struct {
	peak float64
	// stem starts the names of its files.
	stem      string
	witness   poisson.Weighting
	lowerTaus int
	stepRace
}

var spaceNames = map[poisson.Weighting]string{plainY: "plain l²", weightedY: "l²_W"}

func raceSection(strengths []strength, z retrievalSize) section {
	s := section{
		number: 4, title: "CP-BS 1 against CP-BS 2, and the weight of Y",
		body: fmt.Sprintf("Newton step %d of experiment 3, where α = %g, with σ = %g/(τ‖T′‖²), for a weak and a strong object. "+
			"A count is the iteration from which the relative error in X stays below %g. "+
			"The curves level off where the rounding of float32 takes over.",
			comparedStep, comparedAlpha, retrievalStepProduct, raceGoal),
		chosen: []string{
			"Every variant tries the same values of τ, each with ‖T′‖ in its own Y. CP-BS 2 is tuned over γ = α/16, α/4 and α.",
			"Each run starts from the phase of the step before and p = 0.",
			fmt.Sprintf("The goal of %g. \"Faster\" means over %.0f%% fewer iterations, and \"large\" means τ = %d.",
				raceGoal, 100*raceMargin, mostTau),
		},
	}
	for _, r := range strengths {
		s.body += fmt.Sprintf(" At a peak of %g rad the weights of Y span a factor of %.1f.", r.peak, r.weightRatio)
		for _, c := range append(r.accelerationClaims(), r.weightClaim()) {
			c.paper += fmt.Sprintf(" (at %g rad)", r.peak)
			s.claims = append(s.claims, c)
		}
		s.chosen = append(s.chosen, fmt.Sprintf(
			"At %g rad, τ takes %d values from %.3g to %d. The minimiser is %d iterations of CP-BS 1 in float32. "+
				"As many of CP-BS 2 in %s end %.0e from it.",
			r.peak, len(r.taus), r.taus[0], mostTau, z.reference, spaceNames[r.witness], r.doubt))
		s.files = append(s.files, figureFiles(r.stem+"variants", r.figure())...)
		s.files = append(s.files, r.errorsFile(), r.iterationsFile())
	}
	return s
}

func (r stepRace) largestTau() float64 { return r.taus[len(r.taus)-1] }

func (r stepRace) accelerationClaims() []claim {
	const compared = "CP-BS 1 needs %v, CP-BS 2 %v"
	one, two := r.best(anyTau, constantSteps), r.best(anyTau, accelerated...)
	twin := r.best(one.tau, barelyAccelerated)
	largeOne, largeTwo := r.best(r.largestTau(), constantSteps), r.best(r.largestTau(), accelerated...)
	reached := !math.IsInf(one.needed(), 1)
	return []claim{{
		paper:    "With the best τ of CP-BS 1 and γ = 0.0025α, CP-BS 2 gives the same curve",
		measured: fmt.Sprintf(compared, one, twin),
		verdict:  judge(reached && !one.beats(twin) && !twin.beats(one)),
	}, {
		paper:    "Tuned CP-BS 2 is no faster than tuned CP-BS 1",
		measured: fmt.Sprintf(compared, one, two),
		verdict:  judge(reached && !two.beats(one)),
	}, {
		paper:    "For large τ, CP-BS 2 is faster",
		measured: fmt.Sprintf(compared, largeOne, largeTwo),
		verdict:  judge(largeTwo.beats(largeOne)),
	}}
}

func (r stepRace) weightClaim() claim {
	var faster, slower int
	for _, tau := range r.taus {
		switch weighted, plain := r.best(tau, constantSteps), r.best(tau, unweighted); {
		case weighted.beats(plain):
			faster++
		case plain.beats(weighted):
			slower++
		}
	}
	weighted, plain := r.best(anyTau, constantSteps), r.best(anyTau, unweighted)
	return claim{
		paper: "Y = l²_W is faster than Y = l²",
		measured: fmt.Sprintf("at best l²_W needs %v, l² %v; l²_W is faster for %d of %d values of τ and slower for %d",
			weighted, plain, faster, len(r.taus), slower),
		verdict: judge(weighted.beats(plain), faster > slower),
	}
}

func (r strength) figure() figure.Figure {
	one, large := r.best(anyTau, constantSteps), r.largestTau()
	between := r.taus[3*(len(r.taus)-1)/4]
	tuned := errorPlot(fmt.Sprintf("Near the best τ, object of %g rad", r.peak),
		one.curve("CP-BS 1", figure.Line), r.best(one.tau, barelyAccelerated).curve("CP-BS 2", figure.Dashed),
		r.best(anyTau, accelerated...).curve("CP-BS 2", figure.Dashed))
	untuned := errorPlot("Large τ",
		r.best(between, constantSteps).curve("CP-BS 1", figure.Line), r.best(between, accelerated...).curve("CP-BS 2", figure.Dashed),
		r.best(large, constantSteps).curve("CP-BS 1", figure.Line), r.best(large, accelerated...).curve("CP-BS 2", figure.Dashed))
	weights := errorPlot("CP-BS 1 in either Y, each at its best",
		one.curve("Weighted l²", figure.Line), r.best(anyTau, unweighted).curve("Plain l²", figure.Dashed))
	// The fast runs spend most of their iterations at the level of rounding.
	early := figure.Limits{Max: min(2.5*one.needed(), float64(len(one.errs)))}
	tuned.X.Limits, weights.X.Limits = early, early
	sweep := figure.Plot{
		Title: "Runs that reach an error of 10⁻³",
		X:     figure.Axis{Label: "τ or τ₀", Log: true}, Y: figure.Axis{Label: "Iterations", Log: true},
		Curves: []figure.Curve{
			{Label: "CP-BS 1, weighted l²", X: r.taus, Y: r.neededByTau(constantSteps), Style: figure.LineAndDots},
			{Label: "CP-BS 1, plain l²", X: r.taus, Y: r.neededByTau(unweighted), Style: figure.Dashed},
			{Label: "CP-BS 2, weighted l², best γ", X: r.taus, Y: r.neededByTau(accelerated...), Style: figure.LineAndDots},
		},
	}
	return figure.Figure{Rows: [][]figure.Panel{{tuned, untuned}, {weights, sweep}}}
}

func errorPlot(title string, curves ...figure.Curve) figure.Plot {
	return figure.Plot{
		Title: title, Curves: curves,
		X: figure.Axis{Label: "Iteration k", Whole: true}, Y: figure.Axis{Label: "Relative error in X", Log: true},
	}
}

func (r stepRun) curve(label string, style figure.CurveStyle) figure.Curve {
	return figure.Curve{Label: label + ", " + r.settings(), X: r.iterationNumbers(), Y: r.errs, Style: style}
}

func (r stepRun) iterationNumbers() []float64 {
	numbers := make([]float64, len(r.errs))
	for k := range numbers {
		numbers[k] = float64(k)
	}
	return numbers
}

// neededByTau is NaN where no run reaches the goal.
func (r stepRace) neededByTau(variants ...stepVariant) []float64 {
	counts := make([]float64, len(r.taus))
	for i, tau := range r.taus {
		if counts[i] = r.best(tau, variants...).needed(); math.IsInf(counts[i], 1) {
			counts[i] = math.NaN()
		}
	}
	return counts
}

func (r strength) iterationsFile() result.File {
	columns := []column{{"tau", r.taus}}
	for _, v := range stepVariants {
		columns = append(columns, column{v.name, r.neededByTau(v)})
	}
	return csvFile(r.stem+"iterations.csv", columns...)
}

func (r strength) errorsFile() result.File {
	columns := []column{{"iteration", r.runs[0].iterationNumbers()}}
	for _, run := range r.runs {
		columns = append(columns, column{fmt.Sprintf("%s_tau_%.3g", run.variant.name, run.tau), run.errs})
	}
	return csvFile(r.stem+"errors.csv", columns...)
}
