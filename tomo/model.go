package tomo

import (
	"slices"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/radon"
)

// A model is the irnm.Operator of a scan. Its value is each view's divergence from its counts, so that
// no model of all the counts is ever held. One pass gives that value and its derivative.
type model struct {
	level
	threads     int
	projector   *radon.Projector
	propagators []*propagator
	fading      []float32
	// slopes holds each view's derivative by its projection.
	slopes []float32
	// point is where the last pass was made, and spare is scratch like it.
	point, spare []float32
	// The next pass is made beyond x, by momentum times its way from behind (Nesterov, 1983).
	momentum float64
	behind   []float32
	passes   int
	ops      *vec.Ops[float32]
}

func newModel(l level, p pose, threads int) (*model, error) {
	projector, err := radon.New(radon.Setup{Rows: l.rows, Side: l.side, Width: l.width, Angles: l.angles, Threads: threads})
	if err != nil {
		return nil, err
	}
	projector.Centre(l.centres(p, l.angles))
	pixels, voxels := projector.Dims()
	m := &model{
		level: l, threads: threads, projector: projector, fading: l.fade(), ops: vec.New[float32](threads),
		slopes: kernel.Alloc(pixels), point: kernel.Alloc(voxels), spare: kernel.Alloc(voxels),
	}
	for range threads {
		p, err := newPropagator(l.grid)
		if err != nil {
			return nil, err
		}
		m.propagators = append(m.propagators, p)
	}
	return m, nil
}

func (m *model) Dims() (views, voxels int) { return len(m.views), m.voxels() }

func (m *model) fade(dst, x []float32) {
	plane := len(m.fading)
	parallel.For(m.threads, m.rows, func(_, row int) { kernel.Multiply(dst[row*plane:][:plane], x[row*plane:], m.fading) })
}

func (m *model) ofView(projections []float32, view int) []float32 {
	return projections[view*m.rows*m.width:][:m.rows*m.width]
}

// eachView projects a volume, and hands each view to a worker's propagator.
func (m *model) eachView(x []float32, visit func(p *propagator, view int, projection []float32)) {
	m.fade(m.spare, x)
	m.projector.Apply(m.slopes, m.spare)
	parallel.For(m.threads, len(m.views), func(worker, view int) { visit(m.propagators[worker], view, m.ofView(m.slopes, view)) })
	m.passes++
}

// Linearize spends the momentum, so that a step which is taken back has none.
func (m *model) Linearize(value, x []float32) {
	if m.momentum > 0 {
		m.ops.Combine(m.point, 1+m.momentum, x, -m.momentum, m.behind)
	} else {
		m.ops.Copy(m.point, x)
	}
	m.momentum = 0
	m.eachView(m.point, func(p *propagator, view int, projection []float32) {
		value[view] = float32(p.predict(projection, m.views[view]))
		p.differentiate(projection, m.views[view])
	})
}

// Apply completes the interface. The fit itself needs only the adjoint.
func (m *model) Apply(dst, h []float32) {
	projections := kernel.Alloc(len(m.slopes))
	m.fade(m.spare, h)
	m.projector.Apply(projections, m.spare)
	for view := range dst {
		dst[view] = float32(m.ops.Dot(m.ofView(projections, view), m.ofView(m.slopes, view)))
	}
}

func (m *model) AddAdjoint(dst, q []float32) {
	slopes := m.slopes
	if slices.ContainsFunc(q, func(weight float32) bool { return weight != 1 }) {
		slopes = kernel.Alloc(len(slopes))
		for view, weight := range q {
			m.ops.Scale(m.ofView(slopes, view), float64(weight), m.ofView(m.slopes, view))
		}
	}
	m.ops.Zero(m.spare)
	m.projector.AddAdjoint(m.spare, slopes)
	m.fade(m.spare, m.spare)
	m.ops.Combine(dst, 1, dst, 1, m.spare)
}

// total is the irnm.Misfit that adds up the views' divergences.
type total struct{}

func (total) Value(divergences []float32) (sum float64) {
	for _, d := range divergences {
		sum += float64(d)
	}
	return sum
}

func (total) Compose(at irnm.Linearization[float32]) (cpbs.WatchedTerm[float32], cpbs.Space[float32]) {
	return linearTerm{at.Derivative, slices.Repeat([]float32{1}, len(at.Value))}, nil
}

// A linearTerm is the sum of an operator's values. Its dual variable never moves, and its adjoint is the gradient.
type linearTerm struct {
	derivative cpbs.Operator[float32]
	ones       []float32
}

func (linearTerm) Ascend([]float32, float64)  {}
func (t linearTerm) AddAdjoint(dst []float32) { t.derivative.AddAdjoint(dst, t.ones) }
func (linearTerm) Gain([]float32) float64     { return 0 }
func (linearTerm) Moved(_, _ float64)         {}
