package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// Over a half turn, the volume can make up for any error of the stage that is smooth in the angle, such as a wrong
// axis: it takes on an aberration. Only the prior objects to that, so stage and volume creep along a valley
// together. A glider watches each smooth mode, and carries on those that keep their direction.
type glider struct {
	// modes are cosines over the views in the order of their angles.
	modes [][]float64
	// mark is the pose at the last look. speeds and gains have the modes across, then those down, then the tilt.
	mark          pose
	speeds, gains []float64
	// waited counts the steps since the last glide.
	waited    int
	objective float64
}

// After a glide the stage springs back a little, for what the volume could not take on. Only then is its speed measured.
const settlingSteps, watchedSteps = 3, 2

func newGlider(angles []float64) *glider {
	const mostModes, viewsPerMode = 12, 4
	order := byAngle(angles)
	g := &glider{modes: make([][]float64, min(mostModes, len(angles)/viewsPerMode))}
	for k := range g.modes {
		g.modes[k] = make([]float64, len(angles))
		for rank, view := range order {
			g.modes[k][view] = math.Sqrt(float64(1+min(k, 1))) * math.Cos(math.Pi*float64(k)*(float64(rank)+0.5)/float64(len(angles)))
		}
	}
	g.speeds, g.gains = make([]float64, 2*len(g.modes)+1), make([]float64, 2*len(g.modes)+1)
	return g
}

// stride returns how much farther each view and the tilt are to go, given where the steps since the mark have led.
func (g *glider) stride(now pose, omitted []bool, longest float64) (steps []Shift, tilt float64) {
	const growth, mostGain = 2, 24
	n, speeds := len(g.modes), make([]float64, len(g.speeds))
	for view, shifts := range now.shifts {
		if way := shifts[0].plus(g.mark.shifts[view][0], -1); !omitted[view] {
			for k, mode := range g.modes {
				speeds[k] += mode[view] * (way.Across + now.axis - g.mark.axis) / float64(len(mode))
				speeds[n+k] += mode[view] * way.Down / float64(len(mode))
			}
		}
	}
	speeds[2*n] = now.tilt - g.mark.tilt
	for k, speed := range speeds {
		// A mode that has lost over half its speed will soon arrive by itself.
		if ratio := speed / g.speeds[k]; ratio > 0.5 && g.speeds[k] != 0 {
			g.gains[k] = min(max(growth*g.gains[k], growth), mostGain)
		} else {
			g.gains[k] /= growth * growth
		}
	}
	g.speeds, steps = speeds, make([]Shift, len(now.shifts))
	way := func(k int) float64 { return min(max(g.gains[k]*speeds[k], -longest), longest) }
	for k, mode := range g.modes {
		for view, share := range mode {
			steps[view] = steps[view].plus(Shift{way(n + k), way(k)}, share)
		}
	}
	return steps, g.gains[2*n] * speeds[2*n]
}

// glide moves the stage on, and changes the volume of the last pass so that its views stay as they were.
func (f *fit) glide(behind []float32) {
	m, g := f.model, f.glider
	if g.waited++; g.waited == settlingSteps {
		g.mark = f.lastPose
	}
	if g.waited < settlingSteps+watchedSteps {
		return
	}
	// A glide that has done harm was not along the valley.
	objective := f.objective()
	const rise = 1.005
	if objective > rise*g.objective {
		clear(g.gains)
		clear(g.speeds)
	}
	g.objective = objective
	longest := float64(f.bin) / 4
	strides, tilt := g.stride(f.lastPose, m.omitted, longest)
	steps, most := make([][]Shift, len(strides)), 2*longest/float64(f.bin*max(f.setup.Rows, f.setup.Cols))
	for view, stride := range strides {
		steps[view] = slices.Repeat([]Shift{stride}, len(f.setup.Numbers))
	}
	tilt = min(max(tilt, -most), most)
	next := m.moved(m.pose, steps, tilt, f.free)
	m.shiftTo(next, f.spare, f.point)
	f.ops.Combine(f.point, 1, f.point, 1, f.spare)
	f.ops.Combine(behind, 1, behind, 1, f.spare)
	f.lastPose = m.moved(f.lastPose, steps, tilt, f.free)
	g.waited = 0
}

// settle takes back what a level has moved of the stage by less than it can resolve. That is the error of its
// model, which a finer level would take long to undo.
func (f *fit) settle() {
	// These are in binned pixels. A spring holds the heights. Without fringes an edge is a single line, which locks to the pixels more.
	const height, resolved, withoutFringes = 0.03, 0.08, 0.2
	m, first, bin, least := f.model, f.first, float64(f.bin), resolved*float64(f.bin)
	if f.setup.Transport {
		least = withoutFringes * bin
	}
	next, moved := m.clone(), m.departure(first.shifts)
	for view, shifts := range next.shifts {
		for k := range shifts {
			if moved.Down < height*bin {
				shifts[k].Down = first.shifts[view][k].Down
			}
			if moved.Across < least {
				shifts[k].Across = first.shifts[view][k].Across
			}
		}
	}
	// The guess of the axis holds only for the shifts that it was made with. Over a full turn, or in a wave, the fit knows better.
	if !f.inWave() && !rotation.FullTurn(m.angles) && moved.Across < least && math.Abs(next.axis-first.axis) < least {
		next.axis = first.axis
	}
	if math.Abs(next.tilt-first.tilt)*float64(f.bin*max(f.setup.Rows, f.setup.Cols))/4 < resolved*bin {
		next.tilt = first.tilt
	}
	m.shiftTo(next, f.spare, f.x)
	f.ops.Combine(f.x, 1, f.x, 1, f.spare)
}

// shiftTo makes a small change of the pose, and sets aberration to the change of a volume that makes up for it.
func (m *model) shiftTo(next pose, aberration, x []float32) {
	m.projector.project(x)
	before, after, turn := m.centres(m.pose, m.angles), m.centres(next, m.angles), next.tilt-m.tilt
	type worker struct {
		*fft.Real
		ramp fft.Symbol
	}
	workers := make([]worker, len(m.propagators))
	for i := range workers {
		plan := fft.NewReal(m.rows, m.width, 1)
		workers[i] = worker{plan, plan.NewSymbol(func(_, kx int) float64 { return 1 / m.coverage(float64(kx)/float64(m.width)) })}
	}
	parallel.For(len(workers), m.ownViews().count(), func(i, own int) {
		view := m.ownViews().from + own
		p, projection := m.propagators[i], m.projector.view(view)
		p.measureFrom(before[view])
		down := (next.shifts[view][0].Down - m.shifts[view][0].Down) / float64(m.bin)
		for column, offset := range p.offsets {
			p.line[column] = float32(down + turn*float64(offset))
		}
		clear(p.projected)
		for row := m.first; row <= m.last; row++ {
			change, rise := p.row(p.projected, row), p.row(p.object, 0)
			p.shear.line(change, p.row(projection, row), before[view]-after[view]-p.across(place{tilt: turn}, row))
			kernel.Combine(change, change, p.row(projection, row), 1, -1)
			kernel.Combine(rise, p.row(projection, min(row+1, m.last)), p.row(projection, max(row-1, m.first)), 0.5, -0.5)
			kernel.Multiply(rise, rise, p.line)
			add(change, rise)
		}
		workers[i].Filter(projection, p.projected, workers[i].ramp)
	})
	m.projector.backProject(aberration)
	m.setPose(next)
}
