package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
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

// loosePhase is the phase that a beam is expected to have beside each unit of absorption, and unrelated to it.
const loosePhase = 2

// newWave retrieves from the flats the part of a wave that they show. It returns nil if they show none.
// It starts from a field, which it keeps. The propagator must be made for a wave.
func newWave(b *beam, p *propagator, l level, distance int, refraction float64, start []float32) *wave {
	// The second bounds the squared contrast of a change where a flank deflects the beam. The third keeps a blurred frequency from being amplified.
	const iterations, curvature, leastTransfer = 5, 10, 0.1
	n := l.height * l.width
	w := &wave{
		distance: distance, field: kernel.Alloc(2 * n), empty: kernel.Alloc(len(b.mean)), plan: fft.NewReal(l.height, l.width, 1),
		drift: make([]Shift, epochs(len(l.views))), force: make([]Shift, epochs(len(l.views))),
	}
	residual, filtered := kernel.Alloc(n), kernel.Alloc(n)
	w.shine(b, p)
	w.unexplained(residual, b, p)
	power, floor := excessPower(residual, l.grid)
	if power == nil {
		return nil
	}
	number := l.setup.Numbers[distance]
	// prior returns the covariance of each image with the flat's contrast, as a share of the variance of the absorption.
	prior := func(ky, kx int) (covariance [2]float64, variance float64) {
		down, across := float64(ky)/float64(l.height), float64(kx)/float64(l.width)
		chi, sharpness := number.Chi(down, across), l.setup.Sharpness(down, across)
		sin, cos := math.Sincos(chi)
		ofPhase, ofAbsorption := -2*(sin+l.setup.BetaDelta*cos)*sharpness, -2*cos*sharpness
		// Beyond the first zero of the contrast transfer, the flats show as much of the phase as of the absorption.
		tied := refraction / (1 + chi*chi/(math.Pi*math.Pi))
		together := ofAbsorption + tied*ofPhase
		return [2]float64{tied*together + loosePhase*loosePhase*ofPhase, together}, power(ky, kx) / max(together*together+loosePhase*loosePhase*ofPhase*ofPhase, leastTransfer)
	}
	var wiener [2]fft.Symbol
	for part := range wiener {
		wiener[part] = w.plan.NewSymbol(func(ky, kx int) float64 {
			covariance, variance := prior(ky, kx)
			return variance * covariance[part] / (power(ky, kx) + floor)
		})
	}
	w.field = start
	for range iterations {
		w.shine(b, p)
		w.unexplained(residual, b, p)
		for part, symbol := range wiener {
			w.plan.Filter(filtered, residual, symbol)
			add(w.field[part*n:][:n], filtered)
		}
		w.shine(b, p)
		w.followStations(b, p)
	}
	w.shine(b, p)
	w.step = w.plan.NewSymbol(func(ky, kx int) float64 {
		_, variance := prior(ky, kx)
		variance *= loosePhase * loosePhase
		return variance / (variance*curvature*l.photons*float64(len(l.views)) + 1)
	})
	w.behind = slices.Clone(w.field)
	return w
}

// excessPower returns by how much the spectrum of an image in the frame exceeds its white
// floor, which is noise and the camera's pattern, or nil if it does so nowhere.
func excessPower(image []float32, g grid) (power func(ky, kx int) float64, floor float64) {
	// The floor's own scatter, after the averaging below, seldom exceeds the first factor. Less contrast than the second does no harm.
	const clearance, leastContrast = 4, 0.003
	values := make([]complex128, len(image))
	hann := func(i, n int) float64 { return math.Sin(math.Pi * (float64(i) + 0.5) / float64(n)) }
	for row := range g.setup.Rows {
		for col := range g.setup.Cols {
			values[row*g.width+col] = complex(2*hann(row, g.setup.Rows)*hann(col, g.setup.Cols)*float64(image[row*g.width+col]), 0)
		}
	}
	fft.NewComplex(g.height, g.width, 1).Forward(values)
	rows, cols := g.height/2+1, g.width/2+1
	// A spectrum of stripes is narrow across them, so each frequency is averaged only along its own direction.
	const reach = 3
	table := make([]float64, rows*cols)
	for i := range table {
		ky, kx := float64(i/cols), float64(i%cols)
		length := max(ky, kx, 1)
		for step := -reach; step <= reach; step++ {
			y, x := int(math.Round(ky*(1+float64(step)/length)))+g.height, int(math.Round(kx*(1+float64(step)/length)))+g.width
			for _, z := range [2]complex128{values[y%g.height*g.width+x%g.width], values[(2*g.height-y)%g.height*g.width+x%g.width]} {
				table[i] += (real(z)*real(z) + imag(z)*imag(z)) / float64(2*(2*reach+1)*g.setup.Rows*g.setup.Cols)
			}
		}
	}
	floor = max(stats.Median(slices.Clone(table)), 1e-12)
	variance := 0.0
	for i, p := range table {
		table[i] = max(0, p-clearance*floor)
		variance += table[i] / float64(len(table))
	}
	if variance < leastContrast*leastContrast {
		return nil, 0
	}
	return func(ky, kx int) float64 { return table[ky*cols+kx] }, floor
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

// spread sets an image on the periodic grid to the logarithm of the ratio of two data vectors less its mean, and to 0 where that is unknown.
func (p *propagator) spread(image, over, under []float32) {
	// A pixel that is off by more than this is damaged or shaded, and says nothing of the wave.
	const most = 1.5
	sum, known := 0.0, 0.0
	for i, x := range over {
		if p.slope[i] = float32(math.Log(float64(x / under[i]))); max(p.slope[i], -p.slope[i]) < most {
			sum, known = sum+float64(p.slope[i]), known+1
		}
	}
	for i, x := range p.slope {
		if p.slope[i] = 0; max(x, -x) < most {
			p.slope[i] = x - float32(sum/known)
		}
	}
	p.operators[0].Unpack(p.frame, 0, p.slope)
	clear(image)
	for row := range p.setup.Rows {
		copy(p.row(image, row), p.frame[row*p.setup.Cols:][:p.setup.Cols])
	}
}

func (w *wave) unexplained(image []float32, b *beam, p *propagator) { p.spread(image, b.mean, w.empty) }

// followStations moves the beam at each station to where its flat has it. The camera's pattern cancels between the flats.
func (w *wave) followStations(b *beam, p *propagator) {
	drifts, fitted := make([]Shift, len(b.stations)), kernel.Alloc(len(b.mean))
	w.eachStation(b, p, func(i int, drift Shift, _ float32) {
		kernel.Divide(fitted, p.intensity, w.empty)
		kernel.Multiply(fitted, fitted, b.mean)
		p.spread(p.pull, b.stations[i].light, fitted)
		p.spread(p.object, p.intensity, slices.Repeat([]float32{1}, len(fitted)))
		var force Shift
		w.stiffness = Shift{}
		p.shear.slopes(p.object, func(row int, across, down []float32) {
			if across, down, pull := across[1:p.setup.Cols-1], down[1:p.setup.Cols-1], p.row(p.pull, row)[1:]; row > 0 && row < p.setup.Rows-1 {
				force = force.plus(Shift{kernel.Dot(down, pull), kernel.Dot(across, pull)}, 1)
				w.stiffness = w.stiffness.plus(Shift{kernel.Dot(down, down), kernel.Dot(across, across)}, 1)
			}
		})
		drifts[i] = drift.plus(w.newtonStep(force, 1), 1)
	})
	for epoch := range w.drift {
		before, after, share := b.around((float64(epoch) + 0.5) * epochViews)
		w.drift[epoch] = Shift{}.plus(drifts[before], 1-share).plus(drifts[after], share)
	}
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
