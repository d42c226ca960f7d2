package compose

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/resolution"
)

const noiseLabel = "Photon noise"

// convergence leaves out the results of methods without steps.
func (p *plate) convergence() figure.Plot {
	// Sound fits end in this range. A narrower axis would make the prior's last small adjustments look like divergence.
	sound := figure.Limits{Min: 0.8, Max: 1.25}
	plot, last := figure.Plot{Title: "Convergence", Y: figure.Axis{Label: "Deviance per pixel", Log: true, AtLeast: sound}}, 0
	var curves []figure.Curve
	for i, r := range p.Results {
		curve := figure.Curve{Style: figure.LineAndDots}
		for n, step := range r.Steps {
			curve.X, curve.Y = append(curve.X, float64(n+1)), append(curve.Y, step.Deviance)
		}
		flagged := &plot.Title
		switch {
		case len(r.Steps) == 0:
		case len(p.Results) == 1:
			curve.Label = "Fit"
		default:
			curve.Label, flagged = p.names[i], &curve.Label
		}
		if !r.Converged && len(r.Steps) > 0 {
			*flagged += " (not reached)"
		}
		// An empty curve keeps the others in the colours that they have in every plot.
		curves, last = append(curves, curve), max(last, len(r.Steps))
	}
	ends := figure.Limits{Min: 0.5, Max: float64(last) + 0.5}
	noise := figure.Curve{Label: noiseLabel, X: []float64{ends.Min, ends.Max}, Y: []float64{1, 1}, Style: figure.Guide}
	plot.X, plot.Curves = figure.Axis{Label: "Newton step", Whole: true, Limits: ends}, append([]figure.Curve{noise}, curves...)
	return plot
}

// distribution compares the residual's histogram with that of noise alone.
func (p *plate) distribution() figure.Plot {
	misfits := p.sources(residual)
	limits := residualLimits(frames(misfits))
	noise := figure.Curve{Label: noiseLabel, Style: figure.Guide}
	for i := -80; i <= 80; i++ {
		x := float64(i) / 20
		noise.X, noise.Y = append(noise.X, x), append(noise.Y, math.Exp(-x*x/2)/math.Sqrt(2*math.Pi))
	}
	plot := figure.Plot{
		Title:  "Distribution of the residual",
		X:      figure.Axis{Label: residualLabel, Limits: limits},
		Y:      figure.Axis{Label: "Probability density"},
		Curves: []figure.Curve{noise},
	}
	for _, s := range misfits {
		stairs := histogram(s.frame, limits)
		stairs.Label = cmp.Or(s.name, "Residual")
		plot.Curves = append(plot.Curves, stairs)
	}
	return plot
}

// histogram returns the density of f's measured values within l, as a staircase.
func histogram(f data.Frame, l figure.Limits) (stairs figure.Curve) {
	const bins = 49
	var counts [bins]int
	width, total := (l.Max-l.Min)/bins, 0
	for _, v := range f.Pix {
		if !finite(v) {
			continue
		}
		total++
		if at := (float64(v) - l.Min) / width; at >= 0 && at < bins {
			counts[int(at)]++
		}
	}
	for i, n := range counts {
		density := float64(n) / (float64(max(total, 1)) * width)
		stairs.X = append(stairs.X, l.Min+float64(i)*width, l.Min+float64(i+1)*width)
		stairs.Y = append(stairs.Y, density, density)
	}
	return stairs
}

func (p *plate) correlation() (figure.Plot, error) {
	curve, err := resolution.Correlate(p.Results[0].Phase, p.Results[1].Phase)
	if err != nil {
		return figure.Plot{}, err
	}
	return curve.Panel(p.pixelSize()), nil
}
