package figure

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

// summaryDPI gives each image of the summary a little over 512 pixels.
const summaryDPI = 220

const phaseLabel = "φ (rad)"

// Summary writes the PNG that goes with a reconstruction: the first hologram,
// the phase, the residual and the convergence. A method without steps shows the
// residual's distribution instead. pixelSize is in metres, or 0 if unknown.
func Summary(w io.Writer, r *holo.Result, pixelSize float64) error {
	f, err := summary(r, pixelSize)
	if err != nil {
		return err
	}
	return f.WritePNG(w)
}

func summary(r *holo.Result, pixelSize float64) (Figure, error) {
	if err := checkResult(r); err != nil {
		return Figure{}, fmt.Errorf("figure: %w", err)
	}
	var which string
	if len(r.Counts) > 1 {
		which = fmt.Sprintf(", distance 1 of %d", len(r.Counts))
	}
	misfit := residual(r.Counts[0], r.Model[0])
	limits := residualLimits(misfit)
	a := Image{Title: "Hologram" + which, Frame: r.Counts[0], Label: "Intensity (photons)", ScaleBar: true, PixelSize: pixelSize}
	b := Image{Title: "Phase", Frame: r.Phase, Label: phaseLabel, Colours: Viridis, ScaleBar: true, PixelSize: pixelSize}
	c := Image{
		Title: "Residual" + which, Frame: misfit, Label: "Data − fit (standard deviations)",
		Colours: Diverging, Limits: limits, Noise: true, ScaleBar: true, PixelSize: pixelSize,
	}
	var d Plot
	if len(r.Steps) > 0 {
		d = convergence(r)
	} else {
		d = distribution(misfit, limits)
	}
	rows := [][]Panel{{a, b}, {c, d}}
	switch shape := float64(r.Phase.Cols) / float64(r.Phase.Rows); {
	case shape > 3:
		rows = [][]Panel{{a}, {b}, {c}, {d}}
	case shape < 0.7:
		rows = [][]Panel{{a, b, c}, {d}}
	}
	return Figure{DPI: summaryDPI, Rows: rows}, nil
}

func checkResult(r *holo.Result) error {
	if r == nil || len(r.Counts) == 0 || len(r.Model) != len(r.Counts) {
		return errors.New("the result needs at least one hologram, and a model for each")
	}
	for _, f := range []data.Frame{r.Phase, r.Counts[0], r.Model[0]} {
		if err := checkFrame(f); err != nil {
			return err
		}
		if f.Rows != r.Phase.Rows || f.Cols != r.Phase.Cols {
			return fmt.Errorf("the result mixes frames of %d × %d and %d × %d pixels", r.Phase.Rows, r.Phase.Cols, f.Rows, f.Cols)
		}
	}
	return nil
}

// residual returns counts − model in standard deviations of the photon noise.
func residual(counts, model data.Frame) data.Frame {
	const leastVariance = 0.1 // keeps it finite where the model is dark
	out := data.NewFrame(counts.Rows, counts.Cols)
	for i, m := range model.Pix {
		out.Pix[i] = (counts.Pix[i] - m) / float32(math.Sqrt(float64(max(m, leastVariance))))
	}
	return out
}

// residualLimits are ±4 for every good fit, so that figures compare, and wider for a poor one.
func residualLimits(misfit data.Frame) Limits {
	reach := 4.0
	if values := sortedSample(misfit); len(values) > 0 {
		reach = max(reach, -quantile(values, 0.005), quantile(values, 0.995))
	}
	return Limits{-reach, reach}
}

func convergence(r *holo.Result) Plot {
	fit := Curve{Label: "Fit", Style: LineAndDots}
	for i, step := range r.Steps {
		fit.X, fit.Y = append(fit.X, float64(i+1)), append(fit.Y, step.Deviance)
	}
	noise := Curve{Label: "Photon noise", X: []float64{0.5, float64(len(r.Steps)) + 0.5}, Y: []float64{1, 1}, Style: Guide}
	title := "Convergence"
	if !r.Converged {
		title += " (not reached)"
	}
	return Plot{
		Title:  title,
		X:      Axis{Label: "Newton step", Whole: true, Limits: Limits{noise.X[0], noise.X[1]}},
		Y:      Axis{Label: "Deviance per pixel", Log: true},
		Curves: []Curve{noise, fit},
	}
}

// distribution compares the residual's histogram with that of noise alone.
func distribution(misfit data.Frame, l Limits) Plot {
	found := histogram(misfit, l)
	found.Label = "Residual"
	noise := Curve{Label: "Photon noise", Style: Guide}
	for i := -80; i <= 80; i++ {
		x := float64(i) / 20
		noise.X, noise.Y = append(noise.X, x), append(noise.Y, math.Exp(-x*x/2)/math.Sqrt(2*math.Pi))
	}
	return Plot{
		Title:  "Distribution of the residual",
		X:      Axis{Label: "Data − fit (standard deviations)", Limits: l},
		Y:      Axis{Label: "Probability density"},
		Curves: []Curve{noise, found},
	}
}

// histogram returns the density of f's measured values within l, as a staircase.
func histogram(f data.Frame, l Limits) (stairs Curve) {
	const bins = 49
	var counts [bins]int
	width, total := (l.Max-l.Min)/bins, 0
	for _, v := range f.Pix {
		if !measured(v) {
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
