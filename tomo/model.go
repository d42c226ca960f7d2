package tomo

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/radon"
)

// A model is the irnm.Operator of a scan. Its value is each view's divergence from its counts, so that
// no model of all the counts is ever held. One pass gives that value and its derivatives by the volume, the stage and the beam.
type model struct {
	level
	pose
	threads     int
	projector   *radon.Projector
	propagators []*propagator
	// beams has one for each distance, which is nil without flats.
	beams  []*beam
	fading []float32
	// outside is nil, or each view's projection of what lies beside the volume.
	outside []float32
	// slopes holds each view's derivative by its projection.
	slopes []float32
	// divergences and strains have one entry for each view and distance. An omitted view has them too.
	divergences [][]float64
	strains     [][]strain
	// steady says that the stage is held, and no strains are needed.
	steady bool
	// point is where the last pass was made, and spare is scratch like it.
	point, spare []float32
	// The next pass is made beyond x, by momentum times its way from behind (Nesterov, 1983).
	momentum float64
	behind   []float32
	// restored says that the next pass repeats the last, whose point is back from a checkpoint.
	restored bool
	passes   int
	ops      *vec.Ops[float32]
}

func newModel(l level, p pose, s *store, threads int) (*model, error) {
	projector, err := radon.New(radon.Setup{Rows: l.rows, Side: l.side, Width: l.width, Angles: l.angles, Threads: threads})
	if err != nil {
		return nil, err
	}
	pixels, voxels := projector.Dims()
	m := &model{
		level: l, threads: threads, projector: projector, fading: l.fade(), ops: vec.New[float32](threads),
		slopes: s.floats(pixels), point: s.floats(voxels), spare: s.floats(voxels),
	}
	distances := len(l.setup.Numbers)
	for range l.views {
		m.divergences, m.strains = append(m.divergences, make([]float64, distances)), append(m.strains, make([]strain, distances))
	}
	for k := range distances {
		m.beams = append(m.beams, newBeam(l.flats[k], l.photons))
	}
	m.setPose(p)
	return m, m.hire(false)
}

// hire makes the workers' propagators.
func (m *model) hire(inWave bool) error {
	m.propagators = nil
	for range min(m.threads, epochs(len(m.views))) {
		p, err := newPropagator(m.grid, inWave)
		if err != nil {
			return err
		}
		m.propagators = append(m.propagators, p)
	}
	return nil
}

func (m *model) setPose(p pose) {
	m.pose = p
	m.projector.Centre(m.centres(p, m.angles))
}

func (m *model) Dims() (views, voxels int) { return len(m.views), m.voxels() }

func (m *model) fade(dst, x []float32) {
	plane := len(m.fading)
	parallel.For(m.threads, m.rows, func(_, row int) { kernel.Multiply(dst[row*plane:][:plane], x[row*plane:], m.fading) })
}

func (m *model) ofView(projections []float32, view int) []float32 {
	return projections[view*m.rows*m.width:][:m.rows*m.width]
}

// A visitor is handed a hologram after predict.
type visitor func(p *propagator, view, distance int, level float64)

// eachHologram projects a volume and predicts each hologram. It clears the slopes, and sums the tallies in the order of the epochs.
func (m *model) eachHologram(x []float32, visit visitor) {
	m.fade(m.spare, x)
	m.projector.Apply(m.slopes, m.spare)
	for _, b := range m.beams {
		if b != nil {
			b.sum.clear()
		}
	}
	for first, all := 0, epochs(len(m.views)); first < all; first += len(m.propagators) {
		working := m.propagators[:min(len(m.propagators), all-first)]
		parallel.For(m.threads, len(working), func(_, i int) { m.predictEpoch(working[i], first+i, visit) })
		for _, p := range working {
			for k, b := range m.beams {
				if b != nil {
					b.sum.add(p.tallies[k])
				}
			}
		}
	}
	m.passes++
}

func (m *model) predictEpoch(p *propagator, epoch int, visit visitor) {
	for _, t := range p.tallies {
		t.clear()
	}
	m.eachWave(func(_ *beam, w *wave) { w.enter(p, epoch) })
	for view := epoch * epochViews; view < min((epoch+1)*epochViews, len(m.views)); view++ {
		if copy(p.projected, m.ofView(m.slopes, view)); m.outside != nil {
			add(p.projected, m.ofView(m.outside, view))
		}
		clear(m.ofView(m.slopes, view))
		for k, e := range m.views[view] {
			p.stand(p.projected, m.place(m.pose, view, k))
			m.beams[k].light(p.light, e.light, view)
			level, divergence := p.predict(k, e)
			m.divergences[view][k] = divergence
			visit(p, view, k, level)
		}
	}
	m.eachWave(func(_ *beam, w *wave) { w.leave(p, epoch) })
}

func (m *model) eachWave(visit func(*beam, *wave)) {
	for _, b := range m.beams {
		if b != nil && b.wave != nil {
			visit(b, b.wave)
		}
	}
}

// divergence is that of the views in use, from a pass that takes no derivatives.
func (m *model) divergence(x []float32) (sum float64) {
	m.eachHologram(x, func(*propagator, int, int, float64) {})
	for view, divergences := range m.divergences {
		if !m.omitted[view] {
			sum += floats.Sum(divergences)
		}
	}
	return sum
}

// Linearize spends the momentum, so that a step which is taken back has none.
func (m *model) Linearize(value, x []float32) {
	if m.momentum > 0 {
		m.ops.Combine(m.point, 1+m.momentum, x, -m.momentum, m.behind)
	} else if !m.restored {
		m.ops.Copy(m.point, x)
	}
	m.momentum, m.restored = 0, false
	clear(value)
	m.eachHologram(m.point, func(p *propagator, view, k int, level float64) {
		p.differentiate(k, m.views[view][k])
		if !m.steady {
			m.strains[view][k] = p.strain(level)
		}
		if !m.omitted[view] {
			value[view] += float32(m.divergences[view][k])
			p.tallies[k].count(p)
			p.unstand(m.ofView(m.slopes, view), m.place(m.pose, view, k))
		}
	})
}

// Apply and AddAdjoint complete the interface. The fit itself needs only backProject.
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
	m.backProject(m.spare, slopes)
	m.ops.Combine(dst, 1, dst, 1, m.spare)
}

func (m *model) backProject(dst, projections []float32) {
	m.ops.Zero(dst)
	m.projector.AddAdjoint(dst, projections)
	m.fade(dst, dst)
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
