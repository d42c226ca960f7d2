package paper

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/report/figure"
)

const (
	sparseAlpha = 5
	// sparseSeed is also the first of the table's draws.
	sparseSeed = 1
	// middleSigma is the best σ of the paper's table.
	middleSigma = 0.0023
)

var sparseExperiment = experiment{
	files: []string{
		"1-deconvolution.png", "1-deconvolution.pdf", "1-deconvolution.csv",
		"1-convergence.png", "1-convergence.pdf", "1-convergence.csv",
	},
	seconds: 2,
	run:     runSparse,
}

// sparseSignal has its spikes on points that the grids of s and t share. On a
// point between them, the l¹ penalty would prefer the two neighbours.
func sparseSignal() []float64 {
	x := make([]float64, gridSize)
	x[32], x[82], x[124] = 3, -2, 4
	return x
}

func sparsePenalty(x cpbs.Space[float64]) cpbs.Penalty[float64] {
	return cpbs.L1[float64]{X: x, Weight: sparseAlpha}
}

func newSparseProblem(t *convolution, seed int) (deconvolution, error) {
	p := deconvolution{t: t, truth: sparseSignal(), penalty: sparsePenalty}
	p.data = t.noisy(p.truth, seed)
	var err error
	p.minimiser, err = lasso(t, p.data, sparseAlpha)
	return p, err
}

// A tunedRun is the fastest run that a search found for one exponent.
type tunedRun struct {
	space primalSpace
	sigma float64
	trace
}

func runSparse(ctx context.Context, settings Settings) ([]section, error) {
	p, err := newSparseProblem(newConvolution(gridSize), sparseSeed)
	if err != nil {
		return nil, err
	}
	exponents, sigmas := []float64{2, 1.75, 1.5, 1.25}, around(middleSigma, math.Sqrt2, 8)
	if settings.Quick {
		sigmas = around(middleSigma, 2, 1)
	}
	runs, err := mapTasks(settings, len(exponents), func(i int) (tunedRun, error) {
		space, err := newPrimalSpace(p.t, exponents[i])
		if err != nil {
			return tunedRun{}, err
		}
		sigma, best, err := fastest(sigmas, func(sigma float64, limit int) (trace, error) {
			return p.solve(ctx, space, cpbs.Constant{Sigma: sigma, Tau: space.tauFor(sigma)}, limit)
		})
		return tunedRun{space, sigma, best}, err
	})
	if err != nil {
		return nil, err
	}
	return []section{sparseSection(p, runs, sigmas)}, nil
}

func sparseSection(p deconvolution, runs []tunedRun, sigmas []float64) section {
	rows := [][]string{{"X", "‖T‖", "best σ", "τ", "iterations"}}
	var curves []namedTrace
	var counts []string
	var faster []bool
	for i, run := range runs {
		rows = append(rows, []string{
			run.space.String(), fmt.Sprintf("%.2f", run.space.norm), fmt.Sprintf("%.2g", run.sigma),
			fmt.Sprintf("%.3g", run.space.tauFor(run.sigma)), run.count(),
		})
		curves = append(curves, namedTrace{fmt.Sprintf("r = %g", run.space.r), fmt.Sprintf("r%g", run.space.r), figure.Line, run.trace})
		counts = append(counts, run.count())
		if i > 0 {
			faster = append(faster, run.reached && run.iterations < runs[i-1].iterations)
		}
	}
	_, violation := lassoViolation(p.minimiser, p.t.misfitGradient(p.minimiser, p.data), sparseAlpha)
	return section{
		number: 1, title: "Sparse deconvolution",
		body: fmt.Sprintf("CP-BS 1 minimises ½‖Tx − y‖² + %d‖x‖₁ until ‖x − x_α‖₁ ≤ %g. An active-set method gives x_α, which "+
			"meets its optimality conditions to %.0e and has %d non-zero entries.\n\n%s", sparseAlpha, tolerance, violation,
			floats.Count(func(v float64) bool { return v != 0 }, p.minimiser), markdownTable(rows)),
		claims: []claim{{
			paper:    "With the best steps, convergence gets faster as r falls towards 1",
			measured: strings.Join(counts, ", ") + " iterations", verdict: judge(faster...),
		}},
		chosen: []string{
			fmt.Sprintf("%d points on each interval and no quadrature weight, which gives the ‖T‖ that the paper's steps imply.", gridSize),
			"The signal: spikes of 3, −2 and 4 at s = −0.30, 0 and 0.26, on points that both grids share.",
			fmt.Sprintf("“18%% noise” is Gaussian noise with 0.18 of the exact data's l² norm; seed %d.", sparseSeed),
			fmt.Sprintf("“Best” is the fastest of %d values of σ from %.2g to %.2g, with στ‖T‖² = %g.",
				len(sigmas), floats.Min(sigmas), floats.Max(sigmas), relaxedProduct),
		},
		files: append(p.overviewFiles("1-deconvolution"), convergenceFiles("1-convergence", curves)...),
	}
}
