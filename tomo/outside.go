package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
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
	own, size := m.ownViews(), m.rows*m.width
	m.outside = slices.AppendSeq(make([][]float32, own.from), slices.Chunk(s.floats(own.count()*size), size))
	defer s.scope()()
	projector, err := newProjector(wide.grid, m.angles, wide.fade(), s)
	if err != nil {
		return err
	}
	placed := m.pose
	placed.right, placed.below = wide.right, wide.below
	projector.centre(wide.centres(placed, m.angles))
	beside, share := wide.newVolume(s), make([]float32, wide.plane())
	inner := func(i int, offset, own float64) float32 {
		return m.fadeAt(float64(m.side-1)/2 + ((float64(i)-float64(wide.side-1)/2)*float64(wide.bin)+own-offset)/float64(m.bin))
	}
	for i := range share {
		share[i] = 1 - inner(i%wide.side, wide.right, m.right)*inner(i/wide.side, wide.below, m.below)
	}
	wide.eachRow(func(_, row int) { kernel.Multiply(wide.stack(beside)(row), wide.stack(wide.x)(row), share) })
	projector.project(beside)
	enlarger := m.projectionsFrom(wide.grid)
	parallel.For(m.threads, own.count(), func(_, i int) { enlarger.apply(m.outside[own.from+i], projector.view(own.from+i)) })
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
	volume, middle := e.stack(e.x), float64(e.side-1)/2
	meanSquare := func(from, to float64) float64 {
		ring, count := make([]float32, e.plane()), 0.0
		for i := range ring {
			if radius := 2 * math.Hypot(float64(i%e.side)-middle, float64(i/e.side)-middle) / float64(e.shown); radius >= from && radius < to {
				ring[i], count = 1, count+1
			}
		}
		return e.sum(func(_, row, y int) float64 {
			if row < e.first || row > e.last {
				return 0
			}
			return kernel.WeightedSquares(e.line(volume(row), y), e.line(ring, y))
		}) / count
	}
	return meanSquare(inner, outer) > share*share*meanSquare(0, 1)
}
