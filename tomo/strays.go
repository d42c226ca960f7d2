package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// setAsideUnlit takes the photons of each view at some distance.
func (j *job) setAsideUnlit(totals []float64) {
	// No specimen that can be imaged takes so much more of the beam from one side than from the others.
	const leastShare = 0.1
	usual := stats.Median(slices.Clone(totals))
	for view, total := range totals {
		if total <= leastShare*usual {
			j.setAside[view], j.omitted[view] = Unlit, true
		}
	}
}

// strays lists the holograms of which the volume explains far less than of the others. What is
// left is measured against each one's own contrast, since a plate is harder to fit edge on.
func (m *model) strays() (strays [][]bool) {
	// A stray leaves this many times the usual share unexplained, and at least the share least. That must exceed the noise by sigmas.
	const times, least, sigmas = 4, 0.1, 8
	for range m.views {
		strays = append(strays, make([]bool, len(m.setup.Numbers)))
	}
	for k := range m.setup.Numbers {
		deviances, shares := make([]float64, len(m.views)), make([]float64, len(m.views))
		for view := range m.views {
			deviances[view] = m.views[view][k].deviance(m.divergences[view][k])
		}
		noise := min(1, stats.Median(slices.Clone(deviances)))
		for view, deviance := range deviances {
			e := m.views[view][k]
			scatter := sigmas * noise * math.Sqrt(2/float64(max(1, e.measured)))
			shares[view] = max(0, deviance-noise-scatter) / max(e.deviance(e.blank)-noise, scatter)
		}
		limit := max(times*stats.Median(slices.Clone(shares)), least)
		for view, share := range shares {
			strays[view][k] = share > limit
		}
	}
	return strays
}

// recapture looks for the specimen in holograms that it has left by more than the Newton steps follow. It reports whether any has moved.
func (m *model) recapture(x []float32, wanted func(view, distance int) bool) bool {
	next, moved := m.clone(), make([]bool, len(m.views))
	m.eachHologram(x, func(p *propagator, view, k int, _ float64) {
		if !wanted(view, k) {
			return
		}
		p.operators[k].Unpack(p.frame, 0, p.intensity)
		model := data.Frame{Rows: m.setup.Rows, Cols: m.setup.Cols, Pix: p.frame}
		mean := float32(kernel.SumAbs(p.frame) / float64(len(p.frame)))
		for i := range model.Pix {
			model.Pix[i] = model.Pix[i]/mean - 1
		}
		if jump := locate(model, m.picture(view, k).contrast()); jump != (Shift{}) {
			next.shifts[view][k], moved[view] = next.shifts[view][k].plus(jump, float64(m.bin)), true
		}
	})
	m.pool(m.viewsOf(len(moved)), func(c *codec, view int) {
		arrays(c, next.shifts[view])
		values(c, &moved[view])
	})
	m.setPose(next)
	return slices.Contains(moved, true)
}

// locate returns the shortest whole shift that brings a model's contrast about as near to the measured one as any does, if that is much nearer than none.
func locate(model, measured data.Frame) Shift {
	// The search covers the first share of each side.
	const reach, asNear, muchNearer = 4, 1.15, 0.6
	rows, cols := model.Rows/reach, model.Cols/reach
	mismatches, line := map[[2]int]float64{}, make([]float32, model.Cols)
	best := math.Inf(1)
	for down := -rows; down <= rows; down++ {
		for across := -cols; across <= cols; across++ {
			var differ, both float64
			line := line[:model.Cols-max(across, -across)]
			for row := max(0, down); row < model.Rows+min(0, down); row++ {
				a, b := measured.Row(row)[max(0, across):][:len(line)], model.Row(row - down)[max(0, -across):][:len(line)]
				kernel.Combine(line, a, b, 1, -1)
				differ, both = differ+kernel.Dot(line, line), both+kernel.Dot(a, a)+kernel.Dot(b, b)
			}
			mismatches[[2]int{down, across}] = differ / (both + 1e-30)
			best = min(best, mismatches[[2]int{down, across}])
		}
	}
	if !(best < muchNearer*min(1, mismatches[[2]int{}])) {
		return Shift{}
	}
	found := Shift{Down: math.Inf(1)}
	for down := -rows; down <= rows; down++ {
		for across := -cols; across <= cols; across++ {
			if mismatches[[2]int{down, across}] <= asNear*best && math.Hypot(float64(down), float64(across)) < math.Hypot(found.Down, found.Across) {
				found = Shift{float64(down), float64(across)}
			}
		}
	}
	return found
}

// review moves or omits the views that do not agree with the volume, and takes back those that do again.
func (j *job) review(f *fit, all bool) {
	// On more columns the search is slow, and finds nothing that a coarser level would not. If over a third of the views stray, the volume is at fault.
	const mostSearched, mostShare = 160, 3
	m, changed := f.model, false
	strays := m.strays()
	anyStray := slices.ContainsFunc(strays, func(view []bool) bool { return slices.Contains(view, true) })
	if f.free.shifts && m.setup.Cols <= mostSearched && (all || anyStray) {
		if m.recapture(f.x, func(view, k int) bool { return j.setAside[view] == "" && (all || strays[view][k]) }) {
			m.predict(f.x)
			strays = m.strays()
		}
		changed = true
	}
	straying, count := make([]bool, len(strays)), 0
	for view := range straying {
		if !j.settings.KeepViews && j.setAside[view] == "" && slices.Contains(strays[view], true) {
			straying[view], count = true, count+1
		}
	}
	if mostShare*count > len(straying) {
		clear(straying)
	}
	for view := range straying {
		straying[view] = straying[view] || j.setAside[view] != ""
	}
	if changed || !slices.Equal(straying, m.omitted) {
		m.omitted = straying
		f.restart()
	}
}

// reason says why a view is left out, or is empty.
func (j *job) reason(view int) Reason {
	if j.setAside[view] == "" && j.omitted[view] {
		return Stray
	}
	return j.setAside[view]
}
