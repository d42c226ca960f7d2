package paper

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

const (
	printedLinearCount = 558
	// sameRate is the ratio of two counts up to which we call their rates the same.
	sameRate = 1.25
)

// alike says whether a run finished within a factor of the given count.
func (t trace) alike(count int, factor float64) bool {
	return t.reached && float64(max(t.iterations, count)) <= factor*float64(min(t.iterations, count))
}

func (s *tikhonovStudy) section() section {
	moduli := []column{{name: "gamma_and_delta", values: s.moduli}, {name: "iterations"}}
	for _, t := range s.byModulus {
		moduli[1].values = append(moduli[1].values, float64(t.iterations))
	}
	convergence := convergenceFiles("5-convergence", []namedTrace{
		{"CP-BS 3", "cpbs3", figure.Line, s.linear},
		{"CP-BS 1", "cpbs1", figure.Dots, s.constant},
		{"CP-BS 2", "cpbs2", figure.Dashed, s.accelerated},
		{"CP-BS 3, relaxed", "cpbs3_relaxed", figure.Line, s.relaxed},
	})
	return section{
		number: 5, title: "CP-BS 3 on the l^1.5 Tikhonov problem",
		body: fmt.Sprintf("The functional is ½‖Tx − y‖² + ½‖x‖², the second norm that of X = %s, with ‖T‖ = %.2f. Runs stop at "+
			"‖x − x_α‖₁ ≤ %g. The gradient at our x_α bounds its own error by %.0e.", s.space, s.space.norm, tolerance, s.uncertainty),
		claims: s.claims(),
		notes: []string{fmt.Sprintf("The paper calls its μ, 98%% of the largest that its theorem allows, the fastest. It needs %s iterations. "+
			"With μ relaxed to στ‖T‖² = %g the count is %s, but no theorem covers that step, so it does not bear on the claim.",
			s.linear.count(), relaxedProduct, s.relaxed.count())},
		chosen: []string{
			"The signal: Gaussian bumps of heights 1 and 0.5 at s = ∓0.25, each falling to 1/e within 0.1.",
			fmt.Sprintf("Grid, noise and start as in experiment 1; seed %d. θ = 1/(1 + μ), and γ = δ = 1 unless stated.", tikhonovSeed),
			"CP-BS 1 and 2 keep the στ of CP-BS 3. Their σ is the best within a factor of 8, and the γ of CP-BS 2 the best of 0.01, 0.1 and 1.",
			fmt.Sprintf("Two rates are “the same” if the counts differ by at most %.0f%%.", 100*(sameRate-1)),
		},
		files: slices.Concat(s.problem.overviewFiles("5-deconvolution"), convergence, []result.File{csvFile("5-moduli.csv", moduli...)}),
	}
}

func (s *tikhonovStudy) claims() []claim {
	var counts []string
	var same []bool
	for i, t := range s.byModulus {
		counts = append(counts, fmt.Sprintf("%s at %g", t.count(), s.moduli[i]))
		same = append(same, t.alike(s.linear.iterations, sameRate))
	}
	return []claim{{
		paper:    fmt.Sprintf("CP-BS 3 needs only %d iterations", printedLinearCount),
		measured: s.linear.count() + "; we ask for agreement within a factor of 2",
		verdict:  judge(s.linear.alike(printedLinearCount, 2)),
	}, {
		paper:    "With μ = 0.98 √(γδ)/(2‖T‖), every γ = δ in (0, 2] gives the same rate",
		measured: strings.Join(counts, ", "), verdict: judge(same...),
	}, {
		paper: "CP-BS 1 and 2 reach the same rate with their best parameters",
		measured: fmt.Sprintf("CP-BS 1: %s (σ = %.2g); CP-BS 2: %s (σ₀ = %.2g, γ = %g)",
			s.constant.count(), s.bestConstant.Sigma, s.accelerated.count(), s.bestAccelerated.Sigma, s.bestAccelerated.Gamma),
		verdict: judge(s.constant.alike(s.linear.iterations, sameRate), s.accelerated.alike(s.linear.iterations, sameRate)),
	}}
}
