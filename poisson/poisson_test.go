package poisson

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/irnm"
)

type identity int

func (n identity) Dims() (rows, cols int) { return int(n), int(n) }
func (identity) Apply(dst, x []float32)   { copy(dst, x) }
func (identity) AddAdjoint(dst, p []float32) {
	for i := range p {
		dst[i] += p[i]
	}
}

// resolvent minimises σ·S*(q) + (q − p)²/2W − σyq by ternary search, where
// S*(q) = −counts·ln(1 − q).
func resolvent(p, y, counts, weight, sigma float64) float64 {
	cost := func(q float64) float64 { return -sigma*counts*math.Log(1-q) + (q-p)*(q-p)/(2*weight) - sigma*y*q }
	lo, hi := -1e4, 1.0
	for hi-lo > 1e-9 {
		if a, b := (2*lo+hi)/3, (lo+2*hi)/3; cost(a) < cost(b) {
			hi = b
		} else {
			lo = a
		}
	}
	return lo
}

func TestResolventMatchesBruteForce(t *testing.T) {
	const n = 101
	rng := rand.New(rand.NewPCG(1, 2))
	for _, level := range []float64{2, 100, 1e6} {
		draw := func() (x []float32) {
			for range n {
				x = append(x, float32(math.Floor(level*rng.ExpFloat64())))
			}
			return x
		}
		counts, value := draw(), draw()
		counts[3], counts[4] = Unmeasured, 0
		term, _ := NewLikelihood(counts, Weighting{Scale: 2, Floor: 0.1}, 0).
			Compose(irnm.Linearization[float32]{Derivative: identity(n), At: value, Value: value})
		p, x := make([]float32, n), slices.Clone(value)
		for step, sigma := range []float64{0.5, 0.01, 3, 1} {
			y, next := draw(), make([]float32, n)
			if step < 2 { // Announce the move, as a Guard does.
				term.Gain(y)
				term.Moved(-0.25, 1)
				for i, d := range y {
					x[i], y[i] = x[i]-d/4, x[i]-d/2
				}
			} else if step == 2 {
				term, _ = NewLikelihood(counts, Weighting{Scale: 2, Floor: 0.1}, 0).
					Compose(irnm.Linearization[float32]{Derivative: identity(n), At: value, Value: value})
				clear(p)
				y = value
			}
			term.Ascend(y, sigma)
			term.AddAdjoint(next)
			for i, got := range next {
				want := 0.0
				if counts[i] != Unmeasured {
					want = resolvent(float64(p[i]), float64(y[i]), float64(counts[i]), 2/(float64(value[i])+0.1), sigma)
				}
				if !(math.Abs(float64(got)-want) < 1e-4*(1+math.Abs(want))) {
					t.Fatalf("level %g, step %d, pixel %d: %g, want %g", level, step, i, got, want)
				}
			}
			p = next
		}
	}
}

func TestDevianceSkipsUnmeasuredPixels(t *testing.T) {
	l := NewLikelihood([]float32{0, Unmeasured, 4}, Weighting{Scale: 1, Floor: 0.1}, 0)
	if got, want := l.Deviance([]float32{3, 50, 2}), 1+4*math.Ln2; l.Measured() != 2 || !(math.Abs(got-want) < 1e-5) {
		t.Errorf("deviance %g over %d pixels, want %g over 2", got, l.Measured(), want)
	}
}
