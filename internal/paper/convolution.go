package paper

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// gridSize is the N at which ‖T‖ agrees with the steps in the paper's table.
	gridSize   = 165
	kernelRate = 5
	noiseLevel = 0.18
)

// convolution is the paper's T: the sum of x(s)·exp(−5|t − s|) over a grid on
// [−½, ½], for t on a grid on [−1, 1]. Goroutines may share it.
type convolution struct {
	s, t             []float64
	forward, adjoint kernelSum
}

func newConvolution(n int) *convolution {
	s, t := floats.Span(make([]float64, n), -0.5, 0.5), floats.Span(make([]float64, n), -1, 1)
	return &convolution{s: s, t: t, forward: newKernelSum(s, t), adjoint: newKernelSum(t, s)}
}

func (c *convolution) Dims() (rows, cols int) { return len(c.t), len(c.s) }

func (c *convolution) Apply(dst, x []float64) {
	clear(dst)
	c.forward.add(dst, x)
}

func (c *convolution) AddAdjoint(dst, p []float64) { c.adjoint.add(dst, p) }

// matrix returns T entry by entry.
func (c *convolution) matrix() *mat.Dense {
	m := mat.NewDense(len(c.t), len(c.s), nil)
	m.Apply(func(i, j int, _ float64) float64 { return math.Exp(-kernelRate * math.Abs(c.t[i]-c.s[j])) }, m)
	return m
}

func (c *convolution) of(x []float64) []float64 {
	y := make([]float64, len(c.t))
	c.Apply(y, x)
	return y
}

// noisy returns Tx plus Gaussian noise of 18% of its l² norm.
func (c *convolution) noisy(x []float64, seed int) []float64 {
	y, noise := c.of(x), make([]float64, len(c.t))
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	for i := range noise {
		noise[i] = random.NormFloat64()
	}
	floats.AddScaled(y, noiseLevel*floats.Norm(y, 2)/floats.Norm(noise, 2), noise)
	return y
}

// misfitGradient returns T*(Tx − y).
func (c *convolution) misfitGradient(x, y []float64) []float64 {
	residual, gradient := c.of(x), make([]float64, len(x))
	floats.Sub(residual, y)
	c.AddAdjoint(gradient, residual)
	return gradient
}

// A kernelSum applies the kernel between two rising grids in O(N). On either
// side of a target it splits into a factor of the source and one of the target,
// so a running sum from each end serves all targets.
type kernelSum struct {
	sources []exponentials
	targets []exponentials
	// split counts the sources at or before each target.
	split []int
}

type exponentials struct{ rising, falling float64 }

func newKernelSum(sources, targets []float64) kernelSum {
	var k kernelSum
	for _, s := range sources {
		k.sources = append(k.sources, exponentials{math.Exp(kernelRate * s), math.Exp(-kernelRate * s)})
	}
	before := 0
	for _, t := range targets {
		for before < len(sources) && sources[before] <= t {
			before++
		}
		k.targets = append(k.targets, exponentials{math.Exp(kernelRate * t), math.Exp(-kernelRate * t)})
		k.split = append(k.split, before)
	}
	return k
}

// add takes at most gridSize sources, so that its sums fit on the stack.
func (k *kernelSum) add(dst, x []float64) {
	var before, after [gridSize + 1]float64
	var left, right float64
	sources := k.sources[:len(x)]
	for j := range x {
		mirror := len(x) - 1 - j
		left += sources[j].rising * x[j]
		right += sources[mirror].falling * x[mirror]
		before[j+1], after[mirror] = left, right
	}
	targets, split := k.targets[:len(dst)], k.split[:len(dst)]
	for i, t := range targets {
		dst[i] += t.falling*before[split[i]] + t.rising*after[split[i]]
	}
}
