package fresnel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var setups = map[string]Setup{
	"periodic":            {Rows: 32, Cols: 48, Numbers: []Number{{0.05, 0.05}}, Periodic: true},
	"distances":           {Rows: 37, Cols: 53, Numbers: []Number{{0.1, 0.1}, {0.02, 0.02}, {0.007, 0.007}}, BetaDelta: 0.2},
	"astigmatic":          {Rows: 70, Cols: 19, Numbers: []Number{{0.1, 0.01}}, BetaDelta: 0.01},
	"small F":             {Rows: 33, Cols: 31, Numbers: []Number{{5e-4, 5e-4}}},
	"blurred, two images": {Rows: 21, Cols: 35, Numbers: []Number{{0.1, 0.1}, {0.03, 0.03}}, BetaDelta: 0.1, Blur: 1.2, Absorbing: true},
	"transport":           {Rows: 37, Cols: 53, Numbers: []Number{{0.5, 0.5}, {1, 2}}, BetaDelta: 0.3, Blur: 0.7, Transport: true},
	"one row":             {Rows: 1, Cols: 17, Numbers: []Number{{1, 1}}},
}

func noise(seed uint64, n int) []float32 {
	rng, x := rand.New(rand.NewPCG(1, seed)), make([]float32, n)
	for i := range x {
		x[i] = float32(rng.Float64() - 0.5)
	}
	return x
}

func dot(x, y []float32) (sum float64) {
	for i := range x {
		sum += float64(x[i]) * float64(y[i])
	}
	return sum
}

func plus(x []float32, a float32, y []float32) []float32 {
	sum := slices.Clone(x)
	for i := range sum {
		sum[i] += a * y[i]
	}
	return sum
}

func norm(x []float32) float64 { return math.Sqrt(dot(x, x)) }

// A probe is an operator linearised at a random phase, with T′h and T′*q.
type probe struct {
	*Operator
	phase, value, h, forward, q, back []float32
}

func newProbe(t *testing.T, setup Setup) probe {
	t.Helper()
	o, err := NewOperator(setup)
	if err != nil {
		t.Fatal(err)
	}
	m, n := o.Dims()
	p := probe{o, noise(1, n), noise(2, m), noise(3, n), noise(4, m), noise(5, m), make([]float32, n)}
	p.evaluate()
	return p
}

func (p probe) evaluate() {
	p.Linearize(p.value, p.phase)
	p.Apply(p.forward, p.h)
	p.AddAdjoint(p.back, p.q)
}

func TestAdjointByDotProducts(t *testing.T) {
	for name, setup := range setups {
		p := newProbe(t, setup)
		p.AddAdjoint(p.back, p.q) // adds to the first
		left, right := dot(p.forward, p.q), dot(p.h, p.back)/2
		if !(math.Abs(left-right) < 1e-5*norm(p.forward)) {
			t.Errorf("%s: ⟨T′h, q⟩ = %g but ⟨h, T′*q⟩ = %g", name, left, right)
		}
	}
}

func TestTaylorRemainderIsQuadratic(t *testing.T) {
	for name, setup := range setups {
		p := newProbe(t, setup)
		remainder := func(step float32) float64 {
			moved := make([]float32, len(p.value))
			p.Linearize(moved, plus(p.phase, step, p.h))
			return norm(plus(plus(moved, -1, p.value), -step, p.forward))
		}
		if order := math.Log2(remainder(0.1)/remainder(0.025)) / 2; !(math.Abs(order-2) < 0.05) {
			t.Errorf("%s: the remainder has order %g", name, order)
		}
	}
}

func TestRelightScalesValueAndDerivative(t *testing.T) {
	p := newProbe(t, setups["distances"])
	factor := plus(slices.Repeat([]float32{3}, len(p.q)), 1, p.q)
	forward, value := slices.Clone(p.q), slices.Clone(p.q)
	p.Relight(factor)
	p.Apply(forward, p.h)
	p.Linearize(value, p.phase)
	for i, f := range factor {
		if !(math.Hypot(float64(forward[i]-f*p.forward[i]), float64(value[i]-f*p.value[i])) < 1e-5) {
			t.Fatalf("place %d is not scaled by %g", i, f)
		}
	}
}

func TestOperatorDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(5, newProbe(t, setups["distances"]).evaluate); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	setup := setups["distances"]
	all := newProbe(t, setup)
	setup.Threads = 1
	one := newProbe(t, setup)
	if !slices.Equal(one.value, all.value) || !slices.Equal(one.forward, all.forward) || !slices.Equal(one.back, all.back) {
		t.Error("one thread and all threads differ")
	}
}

func TestSetBetaDeltaGivesANewOperator(t *testing.T) {
	for name, setup := range setups {
		changed := newProbe(t, setup)
		setup.BetaDelta += 0.25
		changed.SetBetaDelta(setup.BetaDelta)
		clear(changed.back)
		changed.evaluate()
		if fresh := newProbe(t, setup); !slices.Equal(changed.value, fresh.value) || !slices.Equal(changed.forward, fresh.forward) || !slices.Equal(changed.back, fresh.back) {
			t.Errorf("%s: the value, the derivative or its adjoint differs from a new operator's", name)
		}
	}
}
