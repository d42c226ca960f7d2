package resolution

import (
	"fmt"

	"github.com/phaseret/phaseret/internal/report/figure"
)

// Panel plots the curve and both thresholds, with the full period of each
// crossing in the legend. pixelSize is in metres, or 0 if unknown.
func (c Curve) Panel(pixelSize float64) figure.Plot {
	unit, scale := "cycles/pixel", 1.0
	if pixelSize > 0 {
		unit, scale = FrequencyUnit(pixelSize)
	}
	frequencies := c.column(func(ring Ring) float64 { return ring.Frequency * scale })
	plot := figure.Plot{
		Title: "Fourier ring correlation",
		X:     figure.Axis{Label: "Spatial frequency (" + unit + ")", Limits: figure.Limits{Max: nyquist * scale}},
		Y:     figure.Axis{Label: "Correlation"},
		Curves: []figure.Curve{
			{Label: "FRC", X: frequencies, Y: c.column(func(ring Ring) float64 { return ring.Correlation })},
			{Label: c.legend(HalfBit, pixelSize), X: frequencies, Y: c.column(HalfBit.At), Style: figure.Dashed},
			{Label: c.legend(OneSeventh, pixelSize), X: frequencies, Y: c.column(OneSeventh.At), Style: figure.Guide},
		},
	}
	plot.Y.Limits.Max = 1.05
	for _, ring := range c {
		plot.Y.Limits.Min = min(plot.Y.Limits.Min, ring.Correlation-0.03)
	}
	return plot
}

func (c Curve) column(value func(Ring) float64) []float64 {
	values := make([]float64, len(c))
	for i, ring := range c {
		values[i] = value(ring)
	}
	return values
}

func (c Curve) legend(t Threshold, pixelSize float64) string {
	switch crossing := c.Crossing(t); {
	case crossing.Outcome != Crosses:
		return fmt.Sprintf("%s: no crossing", t)
	case pixelSize > 0:
		return fmt.Sprintf("%s: full period %s", t, Length(pixelSize/crossing.Frequency))
	default:
		return fmt.Sprintf("%s: full period %.3g pixels", t, 1/crossing.Frequency)
	}
}
