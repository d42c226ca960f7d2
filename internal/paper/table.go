package paper

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/report/result"
)

const tableDraws, quickTableDraws = 100, 2

var tableExperiment = experiment{files: []string{"2-table.csv", "2-draws.csv"}, seconds: 15, run: runTable}

// A cell is one entry of the table: the paper's steps and count, and our draws.
type cell struct {
	r, sigma, tau, printed float64
	iterations             []float64
	// unfinished counts the draws that were cut off at iterationLimit.
	unfinished int
}

// printedCells returns, for each σ, the cell of l² and then that of l^1.25.
func printedCells() []cell {
	return []cell{
		{r: 2, sigma: 0.007, tau: 0.0915, printed: 76476}, {r: 1.25, sigma: 0.007, tau: 1.7, printed: 26271},
		{r: 2, sigma: 0.0023, tau: 0.279, printed: 22368}, {r: 1.25, sigma: 0.0023, tau: 4.8, printed: 16575},
		{r: 2, sigma: 0.00075, tau: 0.854, printed: 39418}, {r: 1.25, sigma: 0.00075, tau: 14.66, printed: 38710},
	}
}

func (c cell) mean() float64 { return stat.Mean(c.iterations, nil) }

func (c cell) standardError() float64 {
	return stat.StdErr(stat.StdDev(c.iterations, nil), float64(len(c.iterations)))
}

func (c cell) String() string {
	text := fmt.Sprintf("%.0f ± %.0f", c.mean(), c.standardError())
	if c.unfinished > 0 {
		return fmt.Sprintf("over %s (%d cut off at %d)", text, c.unfinished, iterationLimit)
	}
	return text
}

func runTable(ctx context.Context, settings Settings) ([]section, error) {
	draws := tableDraws
	if settings.Quick {
		draws = quickTableDraws
	}
	t, cells := newConvolution(gridSize), printedCells()
	traces, err := mapTasks(settings, draws*len(cells), func(i int) (trace, error) {
		c := cells[i%len(cells)]
		p, err := newSparseProblem(t, sparseSeed+i/len(cells))
		if err != nil {
			return trace{}, err
		}
		space, err := newPrimalSpace(t, c.r)
		if err != nil {
			return trace{}, err
		}
		run, err := p.solve(ctx, space, cpbs.Constant{Sigma: c.sigma, Tau: c.tau}, iterationLimit)
		return trace{iterations: run.iterations, reached: run.reached}, err
	})
	if err != nil {
		return nil, err
	}
	for i, run := range traces {
		c := &cells[i%len(cells)]
		c.iterations = append(c.iterations, float64(run.iterations))
		if !run.reached {
			c.unfinished++
		}
	}
	return []section{tableSection(cells)}, nil
}

func tableSection(cells []cell) section {
	rows := [][]string{{"σ", "X", "τ", "paper", "here"}}
	for _, c := range cells {
		rows = append(rows, []string{
			fmt.Sprint(c.sigma), primalSpace{r: c.r}.String(), fmt.Sprint(c.tau), fmt.Sprint(c.printed), c.String(),
		})
	}
	draws := len(cells[0].iterations)
	return section{
		number: 2, title: "Iterations in l² and in l^1.25",
		body: fmt.Sprintf("The first iteration with ‖x − x_α‖₁ ≤ %g, with the paper's σ and τ: mean ± standard error over %d draws.\n\n%s",
			tolerance, draws, markdownTable(rows)),
		claims: []claim{banachIsFaster(cells), middleSigmaIsFastest(cells)},
		chosen: []string{fmt.Sprintf("The problem of experiment 1. A draw renews only the noise; seeds %d to %d.", sparseSeed, sparseSeed+draws-1)},
		files:  tableFiles(cells),
	}
}

// clearlyFaster says whether the mean gain of a over b, draw by draw, exceeds two standard errors.
func clearlyFaster(a, b cell) bool {
	gain := cell{iterations: floats.SubTo(make([]float64, len(a.iterations)), b.iterations, a.iterations)}
	return a.unfinished == 0 && gain.mean() > 2*gain.standardError()
}

func banachIsFaster(cells []cell) claim {
	var here, printed []string
	var faster []bool
	for i := 0; i < len(cells); i += 2 {
		hilbert, banach := cells[i], cells[i+1]
		here = append(here, fmt.Sprintf("%.2f", hilbert.mean()/banach.mean()))
		printed = append(printed, fmt.Sprintf("%.2f", hilbert.printed/banach.printed))
		faster = append(faster, clearlyFaster(banach, hilbert))
	}
	return claim{
		paper:    "l^1.25 is faster than l² at every σ, by factors of " + strings.Join(printed, ", "),
		measured: "factors of " + strings.Join(here, ", ") + "; a gain counts if it exceeds two standard errors",
		verdict:  judge(faster...),
	}
}

func middleSigmaIsFastest(cells []cell) claim {
	var measured []string
	var agrees []bool
	for space := range 2 {
		best := cell{iterations: []float64{math.Inf(1)}}
		for i := space; i < len(cells); i += 2 {
			if cells[i].mean() < best.mean() {
				best = cells[i]
			}
		}
		measured = append(measured, fmt.Sprintf("%g in %s", best.sigma, primalSpace{r: best.r}))
		agrees = append(agrees, best.sigma == middleSigma)
	}
	return claim{
		paper:    fmt.Sprintf("σ = %g is the fastest of the three in both spaces", middleSigma),
		measured: strings.Join(measured, ", "), verdict: judge(agrees...),
	}
}

func tableFiles(cells []cell) []result.File {
	summary := []column{
		{name: "r"}, {name: "sigma"}, {name: "tau"}, {name: "paper_iterations"},
		{name: "mean_iterations"}, {name: "standard_error"}, {name: "draws_cut_off"},
	}
	draws := []column{{name: "seed"}}
	for i := range cells[0].iterations {
		draws[0].values = append(draws[0].values, float64(sparseSeed+i))
	}
	for _, c := range cells {
		for i, value := range []float64{c.r, c.sigma, c.tau, c.printed, c.mean(), c.standardError(), float64(c.unfinished)} {
			summary[i].values = append(summary[i].values, value)
		}
		draws = append(draws, column{fmt.Sprintf("iterations_r%g_sigma%g", c.r, c.sigma), c.iterations})
	}
	return []result.File{csvFile("2-table.csv", summary...), csvFile("2-draws.csv", draws...)}
}
