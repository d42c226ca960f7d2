package tomo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A pose places a grid's volume before the detector, in unbinned pixels.
type pose struct {
	// axis is the column on which it crosses the middle row, and tilt is in radians. It runs through
	// the point that lies right of and below a slice's middle by as many voxels.
	axis, tilt, right, below float64
	// shifts has one entry for each view and distance.
	shifts [][]Shift
}

func (s Shift) plus(other Shift, times float64) Shift {
	return Shift{s.Down + times*other.Down, s.Across + times*other.Across}
}

func (p pose) clone() pose {
	p.shifts = slices.Clone(p.shifts)
	for view := range p.shifts {
		p.shifts[view] = slices.Clone(p.shifts[view])
	}
	return p
}

// beyond returns the pose that lies past p by a share of its way from behind.
func (p pose) beyond(behind pose, share float64) pose {
	ahead := func(now, before float64) float64 { return now + share*(now-before) }
	next := pose{ahead(p.axis, behind.axis), ahead(p.tilt, behind.tilt), ahead(p.right, behind.right), ahead(p.below, behind.below), p.clone().shifts}
	for view, shifts := range next.shifts {
		for k, shift := range shifts {
			shifts[k] = shift.plus(shift.plus(behind.shifts[view][k], -1), share)
		}
	}
	return next
}

// centred returns the pose in which the frame's own voxels are whole ones of the grid.
func (g grid) centred(p pose) pose {
	p = p.clone()
	p.right = -0.5 * float64(g.bin*((g.side-g.span)%2))
	p.below = p.right
	return p
}

// centres returns the binned column of the slices' middle in each view, at the first distance.
func (g grid) centres(p pose, angles []float64) []float64 {
	columns := make([]float64, len(angles))
	for view, angle := range angles {
		sin, cos := math.Sincos(angle * radian)
		columns[view] = (p.axis+p.shifts[view][0].Across+0.5-p.right*cos+p.below*sin)/float64(g.bin) - 0.5
	}
	return columns
}

// place returns what centres leaves to do for a hologram.
func (g grid) place(p pose, view, distance int) place {
	bin, first, own := float64(g.bin), p.shifts[view][0], p.shifts[view][distance]
	return place{(p.axis+first.Across+0.5)/bin - 0.5, p.tilt, Shift{own.Down / bin, (own.Across - first.Across) / bin}}
}

const radian = math.Pi / 180

// freedom says which parts of the stage are fitted.
type freedom struct{ axis, tilt, shifts bool }

func (j *job) freedom() freedom {
	return freedom{axis: j.settings.Axis == nil, tilt: j.settings.Tilt == nil, shifts: !j.settings.PinShifts}
}

// relaxed returns the pose after a Newton step on the strains of the last pass, shortened by a factor.
func (m *model) relaxed(free freedom, given [][]Shift, raised float64) pose {
	// The volume takes its own step at the same time, so each may go half the way. Beyond half a binned pixel the slopes mislead.
	const share, longest = 0.5, 0.5
	// A column shows little of its height, and a rough model would move it far to mend its own errors. Those count as so many
	// independent ones, against a spring that is as soft as the shifts so far are large. So it gives way only to shifts that explain much.
	const independent, leastHeight = 25, 0.1 // binned pixels
	usual := math.Hypot(leastHeight, m.departure(given).Down/float64(m.bin))
	newton := func(force, stiffness, longest float64) float64 {
		if !(stiffness > 0) {
			return 0
		}
		return min(max(-share*force/(raised*stiffness), -longest), longest)
	}
	steps, bin := make([][]Shift, len(m.views)), float64(m.bin)
	var torque, stiffness float64
	for view, strains := range m.strains {
		for k, s := range strains {
			misfit := max(0, 2*m.divergences[view][k]-float64(m.views[view][k].measured))
			spring, height := (misfit/independent+1)/(usual*usual), (m.shifts[view][k].Down-given[view][k].Down)/bin
			steps[view] = append(steps[view], Shift{bin * newton(s.force[1]+spring*height, s.stiffness[1]+spring, longest), bin * newton(s.force[0], s.stiffness[0], longest)})
			if !m.omitted[view] {
				torque, stiffness = torque+s.force[2], stiffness+s.stiffness[2]
			}
		}
	}
	return m.moved(m.pose, steps, newton(torque, stiffness, 2*longest/float64(max(m.setup.Rows, m.setup.Cols))), free)
}

// departure returns the root mean squares by which the views in use have left some shifts.
func (m *model) departure(from [][]Shift) Shift {
	var squares Shift
	count := 0.0
	for view, shifts := range m.shifts {
		for k, shift := range shifts {
			if d := shift.plus(from[view][k], -1); !m.omitted[view] {
				squares, count = squares.plus(Shift{d.Down * d.Down, d.Across * d.Across}, 1), count+1
			}
		}
	}
	return Shift{math.Sqrt(squares.Down / count), math.Sqrt(squares.Across / count)}
}

// isNear reports that the shifts and the tilt move the frame by less than some pixels against a pose.
func (m *model) isNear(p pose, pixels float64) bool {
	moved := m.departure(p.shifts)
	return max(moved.Down, moved.Across, math.Abs(m.tilt-p.tilt)*float64(m.bin*m.span)/4) < pixels
}

// moved returns a pose after the steps of each hologram and of the tilt, as far as it is free to take them.
// What the views have in common is a movement of the axis or of the volume.
func (m *model) moved(from pose, steps [][]Shift, tilt float64, free freedom) pose {
	next := from.clone()
	if free.tilt {
		next.tilt += tilt
	}
	design, lags := mat.NewDense(len(steps), 3, nil), mat.NewVecDense(len(steps), nil)
	var sinking, views float64
	for view, step := range steps {
		if sin, cos := math.Sincos(m.angles[view] * radian); !m.omitted[view] {
			design.SetRow(view, []float64{1, -cos, sin})
			lags.SetVec(view, step[0].Across)
			sinking, views = sinking+step[0].Down, views+1
		}
	}
	// Over a small arc the three cannot be told apart.
	common := mat.NewVecDense(3, nil)
	if common.SolveVec(design, lags) != nil || !(mat.Norm(common, math.Inf(1)) <= float64(2*m.bin)) {
		common.Zero()
	}
	if next.right, next.below = next.right+common.AtVec(1), next.below+common.AtVec(2); free.axis {
		next.axis += common.AtVec(0)
	}
	for view := 0; free.shifts && view < len(steps); view++ {
		sin, cos := math.Sincos(m.angles[view] * radian)
		shared := Shift{sinking / views, common.AtVec(0) - common.AtVec(1)*cos + common.AtVec(2)*sin}
		for k, step := range steps[view] {
			next.shifts[view][k] = next.shifts[view][k].plus(step.plus(shared, -1), 1)
		}
	}
	return next
}

// reach returns how many rows the stage brings into the frame from above and below, in all but the farthest views.
func (p pose) reach(span int) int {
	const covered = 0.9
	var heights []float64
	for _, shifts := range p.shifts {
		for _, s := range shifts {
			heights = append(heights, math.Abs(s.Down))
		}
	}
	slices.Sort(heights)
	return int(heights[int(covered*float64(len(heights)))] + math.Abs(p.tilt)*float64(span)/2)
}
