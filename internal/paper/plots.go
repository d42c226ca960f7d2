package paper

import (
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

// About as many points of a line, and as many dots, as a panel can resolve.
const curvePoints, curveDots = 1000, 30

// overviewFiles returns the paper's four panels, and their numbers.
func (p deconvolution) overviewFiles(stem string) []result.File {
	s, t, exact, fitted := p.t.s, p.t.t, p.t.of(p.truth), p.t.of(p.minimiser)
	signalLimits, dataLimits := sharedLimits(p.truth, p.minimiser), sharedLimits(exact, p.data, fitted)
	signal := func(title string, x []float64) figure.Plot {
		return figure.Plot{
			Title: title, X: figure.Axis{Label: "s"}, Y: figure.Axis{Label: "x(s)", Limits: signalLimits},
			Curves: []figure.Curve{{X: s, Y: x}},
		}
	}
	data := func(title string, curves ...figure.Curve) figure.Plot {
		return figure.Plot{Title: title, X: figure.Axis{Label: "t"}, Y: figure.Axis{Label: "y(t)", Limits: dataLimits}, Curves: curves}
	}
	panels := figure.Figure{Rows: [][]figure.Panel{
		{signal("Exact solution", p.truth), signal("Reconstruction", p.minimiser)},
		{
			data("Data", figure.Curve{Label: "Exact", X: t, Y: exact}, figure.Curve{Label: "Given", X: t, Y: p.data, Style: figure.Dots}),
			data("Reconstructed data", figure.Curve{X: t, Y: fitted}),
		},
	}}
	return append(figureFiles(stem, panels), csvFile(stem+".csv",
		column{"s", s}, column{"exact_solution", p.truth}, column{"reconstruction", p.minimiser},
		column{"t", t}, column{"exact_data", exact}, column{"given_data", p.data}, column{"reconstructed_data", fitted}))
}

// sharedLimits holds zero and all the series, with a margin.
func sharedLimits(series ...[]float64) figure.Limits {
	var low, high float64
	for _, values := range series {
		for _, v := range values {
			low, high = min(low, v), max(high, v)
		}
	}
	margin := 0.05 * (high - low)
	return figure.Limits{Min: low - margin, Max: high + margin}
}

// A namedTrace has a label for the legend and a key for the CSV file.
type namedTrace struct {
	label, key string
	style      figure.CurveStyle
	trace
}

// convergenceFiles returns the plot of error against iteration, and its numbers.
func convergenceFiles(stem string, traces []namedTrace) []result.File {
	plot := figure.Plot{X: figure.Axis{Label: "Iteration", Whole: true}, Y: figure.Axis{Label: "l¹ distance to the minimiser", Log: true}}
	var columns []column
	longest := 0
	for _, t := range traces {
		steps, errors := t.thinned(curvePoints)
		columns = append(columns, column{"iteration_" + t.key, steps}, column{"error_" + t.key, errors})
		if t.style == figure.Dots {
			steps, errors = t.thinned(curveDots)
		}
		plot.Curves = append(plot.Curves, figure.Curve{Label: t.label, X: steps, Y: errors, Style: t.style})
		longest = max(longest, t.iterations)
	}
	plot.Curves = append(plot.Curves, figure.Curve{X: []float64{0, float64(longest)}, Y: []float64{tolerance, tolerance}, Style: figure.Guide})
	panel := figure.Figure{Width: figure.OneColumn, Rows: [][]figure.Panel{{plot}}}
	return append(figureFiles(stem, panel), csvFile(stem+".csv", columns...))
}

// thinned returns evenly spaced iterations, with the first and the last.
func (t trace) thinned(points int) (steps, errors []float64) {
	stride := 1 + len(t.errors)/points
	for k, e := range t.errors {
		if k%stride == 0 || k == len(t.errors)-1 {
			steps, errors = append(steps, float64(k)), append(errors, e)
		}
	}
	return steps, errors
}
