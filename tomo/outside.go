package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/radon"
)

// A specimen that is wider than the scan shows is fitted on a wider volume, up to some level. The finer levels
// keep what that found outside them. Their own rim would otherwise have to make up for it, and cup the inside.
const (
	// outerSpan is the width of that volume, in those of the scan. What lies farther out adds little but a constant.
	outerSpan = 2.5
	// outerBin is the finest level whose wide volume costs less than the detector's narrow one would.
	outerBin = 4
)

// projectOutside sets the model's outside to what a wide estimate has beyond the model's own volume.
func (m *model) projectOutside(wide estimate, s *store) error {
	m.outside = s.floats(len(m.slopes))
	defer s.scope()()
	projector, err := radon.New(radon.Setup{Rows: wide.rows, Side: wide.side, Width: wide.width, Angles: m.angles, Threads: m.threads})
	if err != nil {
		return err
	}
	placed := m.pose
	placed.right, placed.below = wide.right, wide.below
	projector.Centre(wide.centres(placed, m.angles))
	pixels, voxels := projector.Dims()
	beside, coarse, share := s.floats(voxels), s.floats(pixels), wide.fade()
	inner := func(i int, offset, own float64) float32 {
		return m.fadeAt(float64(m.side-1)/2 + ((float64(i)-float64(wide.side-1)/2)*float64(wide.bin)+own-offset)/float64(m.bin))
	}
	for i := range share {
		share[i] *= 1 - inner(i%wide.side, wide.right, m.right)*inner(i/wide.side, wide.below, m.below)
	}
	for at := 0; at < voxels; at += len(share) {
		kernel.Multiply(beside[at:][:len(share)], wide.x[at:], share)
	}
	projector.Apply(coarse, beside)
	enlarger, size := m.projectionsFrom(wide.grid), wide.rows*wide.width
	parallel.For(m.threads, len(m.views), func(_, view int) {
		enlarger.apply(m.ofView(m.outside, view), coarse[view*size:][:size])
	})
	return nil
}

// leavesTheField reports that some sample has no empty beam at an edge that the scan does not look beyond.
func (j *job) leavesTheField(axis float64) bool {
	needed := holo.LeftEdge | holo.RightEdge
	if j.extent.span > j.detector.Cols {
		if needed = holo.LeftEdge; 2*axis < float64(j.detector.Cols) {
			needed = holo.RightEdge
		}
	}
	return slices.ContainsFunc(j.survey.samples, func(r *holo.Result) bool { return r.EmptyBeam&needed != needed || r.EmptyShare == 0 })
}

// reachesOut reports that a wide estimate has about as much structure just outside what the scan shows as inside.
func (e estimate) reachesOut() bool {
	// The ring lies between these radii, in those of the scan. Noise and ringing leave less than the share there.
	const inner, outer, share = 1.1, 1.4, 0.15
	var sums, counts [2]float64
	for i, x := range e.x[e.first*e.side*e.side : (e.last+1)*e.side*e.side] {
		middle := float64(e.side-1) / 2
		switch radius := 2 * math.Hypot(float64(i%e.side)-middle, float64(i/e.side%e.side)-middle) / float64(e.shown); {
		case radius < 1:
			sums[0], counts[0] = sums[0]+float64(x*x), counts[0]+1
		case radius > inner && radius < outer:
			sums[1], counts[1] = sums[1]+float64(x*x), counts[1]+1
		}
	}
	return sums[1]/counts[1] > share*share*sums[0]/counts[0]
}
