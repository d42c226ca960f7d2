package spectrum

import (
	"math"
	"testing"
)

func TestGratingPeaksAtItsFrequency(t *testing.T) {
	frame := Image{Rows: 61, Cols: 77, Pix: make([]float32, 61*77)}
	for i := range frame.Pix {
		frame.Pix[i] = float32(5 + math.Cos(2*math.Pi*(0.125*float64(i/77)-0.2*float64(i%77))))
	}
	frame.Pix[1000] = float32(math.NaN())
	s, peak := Of(frame, 3), 0
	for i := range len(s.Values) / 2 {
		if s.Power(i) > s.Power(peak) {
			peak = i
		}
	}
	if down, across := s.Frequency(peak); down != 0.125 || across != -0.2 {
		t.Errorf("the peak is at (%g, %g), want (0.125, -0.2)", down, across)
	}
}
