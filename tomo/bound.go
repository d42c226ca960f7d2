package tomo

import (
	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A bound is a quadratic above the divergence: its gradient g at a point, and a curvature C in place of its Hessian.
// As the cpbs.Primal of a Newton step it lets the inner iterations touch no view. Its space has the norm of the slope,
// so that the variation converges alike at all scales. With L the negative Laplacian, and δ the way from the point,
//
//	(C + (K·L + d)/τ)·δ⁺ = −g − z − K·∇ᵀp + (K·L + d)·δ/τ,
//
// where p and z are the prior's dual variables, d is airStride, and K = (L + low)/(L + high) is the share of the prior that acts.
// Times the denominator of K the right side is a stencil, so that a step needs one transform there and back.
type bound struct {
	*filter
	curvature *curvature
	prior     *prior
	// point and gradient are where the quadratic is set, and scale multiplies its curvature.
	point, gradient stack
	scale           float32
	// K is 1 unless sparesBulk is set.
	sparesBulk bool
	// Each worker has the last few slices of δ, and of the right side for K = 1, with the other sign.
	ways, pulls []window
	plain       [][]float32
}

// Close to the specimen the counts hold its large scales so weakly that the prior would shrink them. So below the squared
// angular frequency bulkCutoff, a period of 36 voxels, only the share bulkShare of it acts there.
const bulkCutoff, bulkShare = 0.03, 0.003

func newBound(l level, p *prior, s *store) *bound {
	b := &bound{filter: newFilter(l.grid, s), curvature: newCurvature(l), prior: p, sparesBulk: l.setup.Transport}
	for range l.workers() {
		if b.ways = append(b.ways, newWindow(l.grid)); b.sparesBulk {
			b.pulls, b.plain = append(b.pulls, newWindow(l.grid)), append(b.plain, kernel.Alloc(l.plane()))
		}
	}
	return b
}

// aim sets the quadratic.
func (b *bound) aim(point, gradient []float32, scale float64) {
	b.point, b.gradient, b.scale = b.extended(point, b.around), b.stack(gradient), float32(scale)
}

// squared returns ⟨x, C·x⟩, and spoils x.
func (b *bound) squared(x []float32) float64 {
	return float64(b.scale) * b.measure(x, func(worker, row, first int, modes []float32) float64 {
		return kernel.WeightedSquares(modes, b.curvature.at(worker, row, first, len(modes)))
	})
}

// Descend takes the adjoints from the prior itself.
func (b *bound) Descend(next, x, _ []float32, steps cpbs.Steps) {
	perTau, iterate, duals := float32(1/steps.Tau), b.extended(x, b.around), b.prior.duals()
	for i := range b.ways {
		b.ways[i].open(func(slice bordered, row int) {
			here, point := iterate(row), b.point(row)
			for y := range b.side {
				kernel.Combine(slice.line(y), b.line(here, y), b.line(point, y), 1, -1)
			}
		})
	}
	pull := func(worker, row int, slice []float32) {
		duals.adjoint(worker, row, slice, b.gradient(row))
		b.ways[worker].addStencil(slice, row, -perTau, -perTau*airStride)
	}
	lift, low, high := float32(0), float32(1), float32(1)
	if b.sparesBulk {
		lift, low, high = 1, bulkShare*bulkCutoff, bulkCutoff
		pull = b.lifted(pull, low, high, perTau)
	}
	b.apply(next, pull, func(worker, row, first int, modes []float32) {
		kernel.Balance(modes, b.curvature.at(worker, row, first, len(modes)), b.across[first:], b.along[row], lift, low, high, b.scale, airStride*perTau, perTau)
	}, func(_, row int, slice []float32) { kernel.Combine(slice, b.point(row), slice, 1, -1) })
}

// lifted turns the pull for K = 1 into (L + low) times that, plus (high − low) times its part that K leaves alone.
func (b *bound) lifted(pull sliceVisitor, low, high, perTau float32) sliceVisitor {
	plain := func(worker, row int) []float32 {
		pull(worker, row, b.plain[worker])
		return b.plain[worker]
	}
	borrowed := b.borrow(func(row int) []float32 { return plain(0, row) }, b.around)
	for worker := range b.pulls {
		b.pulls[worker].open(func(slice bordered, row int) {
			source := borrowed[row]
			if source == nil {
				source = plain(worker, row)
			}
			for y := range b.side {
				copy(slice.line(y), b.line(source, y))
			}
		})
	}
	return func(worker, row int, slice []float32) {
		// The windows move on in the order that keeps their slices.
		b.pulls[worker].around(row)
		way, gradient := b.ways[worker].at(row), b.gradient(row)
		for y := range b.side {
			line := b.line(slice, y)
			kernel.Combine(line, b.line(gradient, y), b.prior.air(worker, row, y), high-low, high-low)
			kernel.Combine(line, line, way.line(y), 1, -(high-low)*perTau*airStride)
		}
		b.pulls[worker].addStencil(slice, row, 1, low)
	}
}
