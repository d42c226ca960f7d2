package tomo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A model gives each view's divergence from its counts, so that no model of all the counts is ever held.
// One pass gives those and their derivatives by the volume, the stage and the beam.
type model struct {
	level
	pose
	// projector holds each view's projection, and after a pass the derivative by it.
	projector   *projector
	propagators []*propagator
	// beams has one for each distance, which is nil without flats.
	beams []*beam
	// outside is nil, or the projections of what lies beside the volume, for this member's views.
	outside [][]float32
	// divergences and strains have one entry for each view and distance. An omitted view has them too.
	divergences [][]float64
	strains     [][]strain
	// steady says that the stage is held, and no strains are needed.
	steady bool
	passes int
}

func newModel(l level, p pose, s *store) (m *model, err error) {
	m = &model{level: l}
	if m.projector, err = newProjector(l.grid, l.angles, l.fade(), s); err != nil {
		return nil, err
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
	for range max(1, min(m.threads, epochs(m.ownViews().count()))) {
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
	m.projector.centre(m.centres(p, m.angles))
}

// A visitor is handed a hologram after predict.
type visitor func(p *propagator, view, distance int, level float64)

// eachHologram projects a volume, and predicts each hologram of this member's. It clears the projections, and pools what it finds.
func (m *model) eachHologram(x []float32, visit visitor) {
	m.projector.project(x)
	own := m.ownViews()
	parallel.For(len(m.propagators), epochs(own.count()), func(worker, i int) { m.predictEpoch(m.propagators[worker], own.from/epochViews+i, visit) })
	m.pool(m.viewsOf(len(m.views)), func(c *codec, view int) {
		arrays(c, m.divergences[view])
		if arrays(c, m.strains[view]); view%epochViews == 0 {
			m.eachWave(func(_ *beam, w *wave) { values(c, &w.force[view/epochViews]) })
		}
	})
	m.sumTallies()
	m.passes++
}

func (m *model) predictEpoch(p *propagator, epoch int, visit visitor) {
	for _, t := range p.tallies {
		clear(t.all)
	}
	m.eachWave(func(_ *beam, w *wave) { w.enter(p, epoch) })
	for view := epoch * epochViews; view < min((epoch+1)*epochViews, len(m.views)); view++ {
		if copy(p.projected, m.projector.view(view)); m.outside != nil {
			add(p.projected, m.outside[view])
		}
		clear(m.projector.view(view))
		for k, e := range m.views[view] {
			p.stand(p.projected, m.place(m.pose, view, k))
			m.beams[k].light(p.light, e.light, view)
			level, divergence := p.predict(k, e)
			m.divergences[view][k] = divergence
			visit(p, view, k, level)
		}
	}
	m.eachWave(func(_ *beam, w *wave) { w.leave(p, epoch) })
	for k, b := range m.beams {
		if b != nil {
			p.tallies[k].enter(m.photons)
		}
	}
}

func (m *model) eachWave(visit func(*beam, *wave)) {
	for _, b := range m.beams {
		if b != nil && b.wave != nil {
			visit(b, b.wave)
		}
	}
}

// misfit is the divergence of the views in use, in the last pass.
func (m *model) misfit() (sum float64) {
	for view, divergences := range m.divergences {
		if !m.omitted[view] {
			sum += floats.Sum(divergences)
		}
	}
	return sum
}

// predict makes a pass that takes no derivatives.
func (m *model) predict(x []float32) { m.eachHologram(x, func(*propagator, int, int, float64) {}) }

// differentiate makes a pass, and sets the gradient of the misfit.
func (m *model) differentiate(gradient, x []float32) {
	m.eachHologram(x, func(p *propagator, view, k int, level float64) {
		p.differentiate(k, m.views[view][k])
		if !m.steady {
			m.strains[view][k] = p.strain(level)
		}
		if !m.omitted[view] {
			p.tallies[k].count(p)
			p.unstand(m.projector.view(view), m.place(m.pose, view, k))
		}
	})
	m.projector.backProject(gradient)
}
