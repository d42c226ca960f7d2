package tomo

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// adjointOf returns the sum of the adjoints of a prior's parts, and that of the air alone.
func adjointOf(p *prior) (both, air []float32) {
	both, zeros := make([]float32, p.voxels()), make([]float32, p.plane())
	for row := range p.rows {
		p.duals().adjoint(0, row, p.stack(both)(row), zeros)
		for y := range p.side {
			air = append(air, p.air(0, row, y)...)
		}
	}
	return both, air
}

func TestThePriorHasItsAdjointAndItsValue(t *testing.T) {
	g := grid{team: team{threads: 2}, rows: 3, side: 19}
	p, x, h := newPrior(g, 8, holo.AnySign, &store{}), uniform(1, g.voxels(), -1, 1), uniform(2, g.voxels(), -1, 1)
	// The shares are over a half, so that no dual variable meets its bound. Nothing is air.
	smooth := uniform(3, len(x), 1, 1.3)
	p.adapt(smooth, 3, 1e9, 0.5)
	p.Ascend(x, 1)
	slope := func(x []float32, i int) []float64 {
		d := make([]float64, 3)
		for axis, stride := range [3]int{1, g.side, g.side * g.side} {
			if at, n := i/stride%g.side, [3]int{g.side, g.side, g.rows}[axis]; at < n-1 {
				d[axis] = float64(x[i+stride] - x[i])
			} else if axis < 2 {
				d[axis] = -float64(x[i])
			}
		}
		return d
	}
	var product, value float64
	for i := range x {
		product, value = product+floats.Dot(slope(x, i), slope(h, i)), value+3/(3+floats.Norm(slope(smooth, i), 2))*floats.Norm(slope(x, i), 2)
	}
	// Each dual variable is rounded to 1/4000.
	adjoint, _ := adjointOf(p)
	if got := vec.New[float32](1).Dot(adjoint, h); math.Abs(got-product) > 0.01 || math.Abs(p.value(x)/value-1) > 1e-5 {
		t.Errorf("⟨∇x, ∇h⟩ is %g, want %g; the value is %g, want %g", got, product, p.value(x), value)
	}
}

// The step's equation is diagonal in the modes, where it needs no stencil.
func TestADescentSolvesItsEquation(t *testing.T) {
	for _, number := range []float64{0.02, 1} {
		const raised, perTau = 1.5, 4000
		l, sign := randomModel(t, number, 1, beamModel{}).level, holo.AnySign
		if number > transportNumber {
			sign = holo.Positive
		}
		n, p := l.voxels(), newPrior(l.grid, 50, sign, &store{})
		b, point, gradient, x, next := newBound(l, p, &store{}), uniform(1, n, -0.1, 0.1), uniform(2, n, -90, 90), uniform(3, n, -0.1, 0.1), uniform(4, n, 0, 1)
		p.adapt(point, 0.1, 0.3, 0.08)
		p.Ascend(x, perTau)
		b.aim(point, gradient, raised)
		b.Descend(next, x, nil, cpbs.Steps{Tau: 1.0 / perTau})
		modesOf := func(x []float32) []float64 {
			all := make([]float64, n)
			b.read(slices.Clone(x), func(_, row, first int, run []float32) {
				for i, mode := range run {
					all[row*l.plane()+first+i] = float64(mode)
				}
			})
			return all
		}
		both, air := adjointOf(p)
		at, g, w, z, before, got := modesOf(point), modesOf(gradient), modesOf(both), modesOf(air), modesOf(x), modesOf(next)
		want := make([]float64, n)
		for i := range want {
			row, mode := i/l.plane(), i%l.plane()
			laplacian, kept := float64(b.across[mode]+b.along[row]), 1.0
			if l.setup.Transport {
				kept = (laplacian + bulkShare*bulkCutoff) / (laplacian + bulkCutoff)
			}
			metric := (kept*laplacian + airStride) * perTau
			want[i] = at[i] + (metric*(before[i]-at[i])-g[i]-z[i]-kept*(w[i]-z[i]))/(raised*float64(b.curvature.at(0, row, mode, 1)[0])+metric)
		}
		if off := floats.Distance(got, want, 2) / floats.Distance(want, at, 2); !(off < 1e-3) || floats.Norm(z, 2) == 0 {
			t.Errorf("F = %g: the step is off by %g of its length, and the air pulls by %g", number, off, floats.Norm(z, 2))
		}
	}
}
