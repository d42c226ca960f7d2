package fresnel

import (
	"math"
	"testing"
)

func TestTransportAgreesWithTheWaveForAThickSmoothObject(t *testing.T) {
	setup := Setup{Rows: 64, Cols: 64, Numbers: []Number{{2, 2}}, BetaDelta: 0.02, Periodic: true}
	phase := make([]float32, 64*64)
	for i := range phase {
		phase[i] = float32(15 * math.Exp(-(math.Pow(float64(i/64-32), 2)+math.Pow(float64(i%64-32), 2))/100))
	}
	var counts [2][]float32
	for i, transport := range []bool{false, true} {
		setup.Transport = transport
		o, err := NewOperator(setup)
		if err != nil {
			t.Fatal(err)
		}
		counts[i] = make([]float32, len(phase))
		o.Linearize(counts[i], phase)
	}
	// Refraction alone changes these counts by up to 3%.
	for i, wave := range counts[0] {
		if math.Abs(float64(counts[1][i]-wave)) > 1e-3 {
			t.Fatalf("value %d is %g, and %g for the wave", i, counts[1][i], wave)
		}
	}
}
