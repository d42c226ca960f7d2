package compose

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
	"github.com/phaseret/phaseret/internal/report/figure"
)

const (
	nyquist = 0.5
	// shownZeros ends the plot before the zeros crowd into a grey band.
	shownZeros = 12
)

// spectrum plots the power of the hologram's contrast, that of each fit, and
// the zeros of a weak object's contrast transfer function.
func (p *plate) spectrum() (figure.Plot, error) {
	first, holograms := p.Results[0], p.holograms()
	number := first.Fresnel[p.distance]
	betaDelta, err := first.Options.Ratio()
	if err != nil {
		return figure.Plot{}, err
	}
	size, unit := pixelUnit(p.pixelSize(), shownZeros)
	if p.pixelSize() == 0 {
		unit = "pixel"
	}
	reach := min(nyquist, math.Sqrt((shownZeros+0.5)*number.X))
	plot := figure.Plot{
		Title: "Power spectrum" + p.whichDistance(),
		X:     figure.Axis{Label: "Frequency (cycles/" + unit + ")", Limits: figure.Limits{Max: reach / size}},
		Y:     figure.Axis{Label: "Power of the contrast", Log: true},
	}
	if number.X != number.Y {
		plot.X.Label = "Horizontal frequency (cycles/" + unit + ")"
	}
	add := func(label string, frame data.Frame, number fresnel.Number, style figure.CurveStyle) {
		curve := radialPower(frame, number, reach)
		curve.Label, curve.Style, curve.X = label, style, divided(curve.X, size)
		plot.Curves = append(plot.Curves, curve)
	}
	for i, s := range holograms {
		label := s.name
		if len(holograms) == 1 {
			label = "Hologram"
		}
		add(label, s.frame, p.Results[i].Fresnel[p.distance], figure.Line)
	}
	if len(p.Results) == 1 {
		add("Fit", first.Model[p.distance], number, figure.Dashed)
	}
	zeros := figure.Reference{Label: "Predicted zeros", X: divided(transferZeros(number.X, betaDelta, reach), size)}
	if slices.ContainsFunc(p.Results, func(r Result) bool { return r.Fresnel[p.distance] != number }) {
		zeros.Label = "Zeros of " + p.names[0]
	}
	plot.References = []figure.Reference{zeros}
	return plot, nil
}

func divided(values []float64, by float64) []float64 {
	for i := range values {
		values[i] /= by
	}
	return values
}

// transferZeros solves sin χ + β/δ·cos χ = 0 with χ = πν²/F, for ν up to reach.
func transferZeros(number, betaDelta, reach float64) (zeros []float64) {
	for n := 1.0; ; n++ {
		at := math.Sqrt(number * (n - math.Atan(betaDelta)/math.Pi))
		if !(at > 0 && at <= reach) {
			return zeros
		}
		zeros = append(zeros, at)
	}
}

// radialPower averages over rings of equal χ, which are ellipses in an
// astigmatic beam, up to a horizontal frequency in cycles per pixel.
func radialPower(frame data.Frame, number fresnel.Number, reach float64) (curve figure.Curve) {
	const mostRings = 400
	s := spectrum.Of(spectrum.Image(frame), 0)
	rings := min(int(reach*float64(max(s.Rows, s.Cols))), mostRings) + 1
	counts, radii, powers := make([]float64, rings), make([]float64, rings), make([]float64, rings)
	for i := 1; i < len(s.Values); i++ {
		down, across := s.Frequency(i)
		if radius := math.Sqrt(across*across + down*down*number.X/number.Y); radius < reach {
			ring := int(radius / reach * float64(rings))
			counts[ring], radii[ring], powers[ring] = counts[ring]+1, radii[ring]+radius, powers[ring]+s.Power(i)
		}
	}
	for ring, count := range counts {
		if count > 0 {
			curve.X, curve.Y = append(curve.X, radii[ring]/count), append(curve.Y, powers[ring]/count/float64(len(frame.Pix)))
		}
	}
	return curve
}
