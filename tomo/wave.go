package tomo

import (
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// epochViews, one after the other, share a position of the beam.
const epochViews = 8

func epochs(views int) int { return (views + epochViews - 1) / epochViews }

// A wave is the complex beam that falls on the specimen at one distance. The camera's own pattern is
// whatever of the flats it leaves unexplained, so it always fits them, and only the views move it.
type wave struct {
	distance int
	// field is the phase and the absorption on the periodic grid. It is ahead of behind by the momentum.
	field, behind []float32
	// drift is the position in each epoch, and force the divergence's derivative by it.
	drift, force []Shift
	// empty is the mean intensity at the stations, and stiffness is its squared slope summed over the frame.
	empty     []float32
	stiffness Shift
	plan      *fft.Real
	// step turns a derivative by an image of the field into a change of it.
	step fft.Symbol
}

func (w *wave) epochAt(view float64) int { return min(max(int(view)/epochViews, 0), len(w.drift)-1) }

// eachStation propagates the empty beam as it stood at each station, and visits it with the station's share of the flats.
func (w *wave) eachStation(b *beam, p *propagator, visit func(index int, drift Shift, share float32)) {
	total := 0.0
	for _, s := range b.stations {
		total += s.count
	}
	for i, s := range b.stations {
		drift := w.drift[w.epochAt(s.at)]
		p.shear.move(p.lit, w.field, drift)
		p.operators[w.distance].Linearize(p.intensity, p.lit)
		visit(i, drift, float32(s.count/total))
	}
}

// shine sets empty.
func (w *wave) shine(b *beam, p *propagator) {
	clear(w.empty)
	w.eachStation(b, p, func(_ int, _ Shift, share float32) { kernel.Combine(w.empty, w.empty, p.intensity, 1, share) })
}

// newtonStep takes the force of frames with so many photons to a pixel.
func (w *wave) newtonStep(force Shift, photons float64) Shift {
	// Central differences fall short of a fine stripe's slope by up to the first factor. The second keeps the beam from sliding along its stripes.
	const shortfall, across, longest = 1.5, 0.02, 0.5
	floor := across*(w.stiffness.Down+w.stiffness.Across) + 1e-9
	step := func(force, stiffness float64) float64 {
		return min(max(-force/(shortfall*photons*(stiffness+floor)), -longest), longest)
	}
	return Shift{step(force.Down, w.stiffness.Down), step(force.Across, w.stiffness.Across)}
}

// enter puts the beam of an epoch into a propagator.
func (w *wave) enter(p *propagator, epoch int) {
	p.shear.move(p.tallies[w.distance].wave, w.field, w.drift[epoch])
}

// leave notes the force on an epoch's position, and turns the tally's pull into one on the field.
func (w *wave) leave(p *propagator, epoch int) {
	t, n := p.tallies[w.distance], len(p.object)
	w.force[epoch] = Shift{}
	for at := 0; at < len(t.wave); at += n {
		p.shear.slopes(t.wave[at:], func(row int, across, down []float32) {
			pull := p.row(t.pull[at:], row)
			w.force[epoch] = w.force[epoch].plus(Shift{kernel.Dot(pull, down), kernel.Dot(pull, across)}, -1)
		})
	}
	p.shear.move(t.pull, t.pull, Shift{}.plus(w.drift[epoch], -1))
}

// pull completes the sum of a pass to the divergence's derivative by the field.
func (w *wave) pull(b *beam, p *propagator) []float32 {
	pull := b.sum.pull
	// Where the wave grows brighter, the camera's pattern makes up for it.
	w.eachStation(b, p, func(_ int, drift Shift, part float32) {
		kernel.Divide(p.slope, b.sum.surplus, w.empty)
		clear(p.pull)
		p.operators[w.distance].AddAdjoint(p.pull, p.slope)
		p.shear.move(p.pull, p.pull, Shift{}.plus(drift, -1))
		kernel.Combine(pull, pull, p.pull, 1, -part)
	})
	return pull
}

// descend takes a share of a step on the field and the drift, after a pass over views with so many photons.
func (w *wave) descend(b *beam, p *propagator, photons, share, momentum float64) {
	pull, n := w.pull(b, p), len(p.object)
	for at := 0; at < len(pull); at += n {
		w.plan.Filter(pull[at:][:n], pull[at:][:n], w.step)
	}
	kernel.Combine(pull, w.field, pull, 1, float32(-share))
	kernel.Combine(w.field, pull, w.behind, float32(1+momentum), float32(-momentum))
	copy(w.behind, pull)
	// A common drift is a movement of the field.
	var common Shift
	for _, force := range w.force {
		common = common.plus(force, 1/float64(len(w.force)))
	}
	for epoch, force := range w.force {
		w.drift[epoch] = w.drift[epoch].plus(w.newtonStep(force.plus(common, -1), photons*epochViews), share/2)
	}
	w.shine(b, p)
}
