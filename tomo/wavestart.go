package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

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
