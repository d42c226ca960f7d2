package resolution

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
)

// waves sums plane waves spread evenly over a disc of frequencies. It is not
// periodic in the frame, and owes nothing to an FFT.
func waves(rows, cols int, bandwidth float64, random *rand.Rand) data.Frame {
	const count = 1500
	frame, across := data.NewFrame(rows, cols), make([]complex128, cols)
	for range count {
		radius, angle, phase := 2*math.Pi*bandwidth*math.Sqrt(random.Float64()), 2*math.Pi*random.Float64(), 2*math.Pi*random.Float64()
		for col := range across {
			across[col] = complex(math.Sincos(radius * math.Cos(angle) * float64(col)))
		}
		for row := range rows {
			down, line := complex(math.Sincos(radius*math.Sin(angle)*float64(row)+phase)), frame.Row(row)
			for col, wave := range across {
				line[col] += float32(real(down*wave) * math.Sqrt(2.0/count))
			}
		}
	}
	return frame
}

func noisy(frame data.Frame, sigma float64, random *rand.Rand) data.Frame {
	out := data.NewFrame(frame.Rows, frame.Cols)
	for i, x := range frame.Pix {
		out.Pix[i] = x + float32(sigma*random.NormFloat64())
	}
	return out
}

func twoExposures(t *testing.T, object data.Frame, sigma float64, random *rand.Rand) Curve {
	t.Helper()
	curve, err := Correlate(noisy(object, sigma, random), noisy(object, sigma, random))
	if err != nil {
		t.Fatal(err)
	}
	return curve
}

func TestKnownBandwidth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	shapes := [][2]int{{127, 129}, {128, 128}, {101, 255}, {255, 101}}
	if testing.Short() {
		shapes = shapes[:1]
	}
	for _, shape := range shapes {
		for _, bandwidth := range []float64{0.12, 0.25, 0.4} {
			curve := twoExposures(t, waves(shape[0], shape[1], bandwidth, random), 1, random)
			for _, threshold := range []Threshold{HalfBit, OneSeventh} {
				got := curve.Crossing(threshold)
				if got.Outcome != Crosses || math.Abs(got.Frequency-bandwidth) > 2*curve[0].Frequency {
					t.Errorf("%v, %s: got %+v, want %g within two rings", shape, threshold, got, bandwidth)
				}
			}
		}
	}
}

func TestCorrelationFollowsSignalToNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	curve, mean := twoExposures(t, noisy(data.NewFrame(201, 300), 1, random), 0.5, random), 0.0
	for _, ring := range curve {
		mean += ring.Correlation / float64(len(curve))
	}
	if want := 4.0 / (4 + 1); math.Abs(mean-want) > 0.01 {
		t.Errorf("mean correlation %g, want %g", mean, want)
	}
	if got := curve.Crossing(HalfBit); got != (Crossing{Outcome: StaysAbove}) {
		t.Errorf("got %+v, want no crossing", got)
	}
}

// Pure noise scatters with variance 1/Samples, as the half-bit threshold assumes.
func TestNoiseAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	var sum, n float64
	for range 30 {
		curve := twoExposures(t, data.NewFrame(97, 150), 1, random)
		if got := curve.Crossing(OneSeventh); got.Outcome != Uncorrelated {
			t.Errorf("noise gave %+v", got)
		}
		for _, ring := range curve {
			sum, n = sum+ring.Correlation*ring.Correlation*ring.Samples, n+1
		}
	}
	if sum/n < 0.7 || sum/n > 1.2 {
		t.Errorf("variance × samples is %g, want near 1", sum/n)
	}
}

func TestEdgesDoNotCorrelate(t *testing.T) {
	ramp := data.NewFrame(128, 160)
	for i := range ramp.Pix {
		ramp.Pix[i] = 50 + float32(i%160+i/160)/8
	}
	for _, ring := range twoExposures(t, ramp, 1, rand.New(rand.NewPCG(4, 1))) {
		if ring.Frequency > 0.15 && ring.Correlation > 4/math.Sqrt(ring.Samples) {
			t.Errorf("a ramp correlates in %+v", ring)
		}
	}
}

func TestCrossing(t *testing.T) {
	var curve Curve
	for i, c := range []float64{0, 1, 1, 2.0 / 7, 0, 1, 1, 1} {
		curve = append(curve, Ring{Frequency: float64(i+1) / 16, Correlation: c, Samples: 1e12})
	}
	if got := curve.Crossing(OneSeventh); math.Abs(got.Frequency-4.5/16) > 1e-12 || !got.Recovers {
		t.Errorf("got %+v, want 4.5/16 and a recovery", got)
	}
	// Each half then has half of the signal-to-noise ratio that carries half a bit.
	limit := HalfBit.At(curve[0])
	if bits := math.Log2(1 + 2*limit/(1-limit)); math.Abs(bits-0.5) > 1e-4 {
		t.Errorf("the half-bit threshold tends to %g bits", bits)
	}
}

func TestCrossingLiesNearerTheRingThatIsNearerTheThreshold(t *testing.T) {
	var curve Curve
	for i, c := range []float64{1, 1, 1, 4.0 / 7, 0} {
		curve = append(curve, Ring{Frequency: float64(i+1) / 16, Correlation: c, Samples: 1e12})
	}
	if got := curve.Crossing(OneSeventh); math.Abs(got.Frequency-4.75/16) > 1e-12 || got.Recovers {
		t.Errorf("got %+v, want 4.75/16", got)
	}
}

func TestRefusals(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 1))
	image := func(rows, cols int) data.Frame { return noisy(data.NewFrame(rows, cols), 1, random) }
	holed := image(40, 40)
	holed.Pix[7] = float32(math.NaN())
	for want, pair := range map[string][2]data.Frame{
		"same --roi":  {image(40, 41), image(41, 40)},
		"at least 32": {image(31, 64), image(31, 64)},
		"not finite":  {image(40, 40), holed},
		"constant":    {data.NewFrame(40, 40), image(40, 40)},
	} {
		if _, err := Correlate(pair[0], pair[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
