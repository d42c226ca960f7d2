package rotation

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
)

const (
	// coarsestColumns is the least width at which matching starts.
	coarsestColumns = 24
	// clearly is the factor by which a part of the stage must lower the misfit.
	clearly = 1.1
	// MostTilt is in degrees. Beyond it, rows are no guide to what lies in a slice.
	MostTilt = 20.0
)

// A Copy is a band of rows of every view, binned.
type Copy struct {
	Views []data.Frame
	// Across and Down are the size of a pixel, and Top is the centre of the first row, in the detector's pixels.
	Across, Down, Top float64
}

func (c Copy) rows() int { return c.Views[0].Rows }
func (c Copy) cols() int { return c.Views[0].Cols }

// Halved bins by 2, but keeps the rows if they are few or already taller.
func (c Copy) Halved() Copy {
	down := 2
	if c.rows() < 4*leastSide || c.Down >= 2*c.Across {
		down = 1
	}
	half := Copy{make([]data.Frame, len(c.Views)), 2 * c.Across, float64(down) * c.Down, c.Top + float64(down-1)*c.Down/2}
	for view, f := range c.Views {
		half.Views[view] = Binned(f, down, 2)
	}
	return half
}

// Pyramid returns ever finer copies, of which c is the last.
func (c Copy) Pyramid() []Copy {
	if c.cols() < 2*coarsestColumns {
		return []Copy{c}
	}
	return append(c.Halved().Pyramid(), c)
}

// A Stage is the axis and each view's shift, in the detector's pixels. See Pose.
type Stage struct {
	Axis, Tilt float64
	Shifts     []Shift
}

// Moves reports any shift.
func (s Stage) Moves() bool {
	return slices.ContainsFunc(s.Shifts, func(s Shift) bool { return s != Shift{} })
}

// Scatter returns the root mean squares of the shifts.
func (s Stage) Scatter() (x, y float64) { return scatter(s.Shifts) }

// A Search finds a stage by projection matching.
type Search struct {
	// Copies run from coarse to fine.
	Copies []Copy
	Angles []float64
	// Axis and Tilt are where the search starts, and Middle is the detector's middle row.
	Axis, Tilt, Middle float64
	PinTilt, PinShifts bool
	// Inside says that the views are projections of a specimen that stays in the frame, with 0 in the empty beam.
	Inside  bool
	Threads int
}

// Find returns the stage, with shifts as Steady leaves them. A tilt, or the shifts along
// a direction, that the views do not clearly call for are exactly 0.
func (q Search) Find(ctx context.Context) (Stage, error) {
	s := q.start()
	var m *matcher
	var drifts bool
	for _, c := range q.Copies {
		// A band is of no use if the specimen moves out of it.
		if _, y := s.Scatter(); m != nil && 3*y+math.Abs(s.Tilt)*radian*float64(c.cols())*c.Across/4 > float64(c.rows())*c.Down/2 {
			continue
		}
		var err error
		if m, err = q.newMatcher(c, s.Axis); err != nil {
			return s, err
		}
		if s, err = q.refine(ctx, m, s); err != nil {
			return s, err
		}
		s, drifts = q.followMass(m, s)
	}
	return q.simplest(m, s, drifts), ctx.Err()
}

// followMass mends a slow sideways drift, which the details of a half turn hardly show. Large scales
// can mislead, so it does that only for a stage that is seen to move, and if the centres of mass run smoothly.
func (q Search) followMass(m *matcher, s Stage) (_ Stage, followed bool) {
	// These are shares of the width.
	const moving, rough = 0.002, 0.003
	width := float64(m.cols()) * m.Across
	if x, y := s.Scatter(); !q.Inside || math.Hypot(x, y) < moving*width {
		return s, false
	}
	centres := m.centres(s)
	axis := Steady(centres, q.Angles)
	drift := slowPart(centres, q.Angles)
	for view := range centres {
		centres[view].X -= drift[view]
	}
	if x, _ := scatter(centres); !(x < rough*width) {
		return s, false
	}
	for view := range s.Shifts {
		s.Shifts[view].X += drift[view]
	}
	s.Axis += axis + Steady(s.Shifts, q.Angles)
	return s, true
}

// slowPart smooths the shifts across over the angle, by local lines.
func slowPart(shifts []Shift, angles []float64) []float64 {
	// Views are pooled by the degree. reach is in degrees too.
	const reach = 8
	type pool struct{ count, angle, x float64 }
	pools := map[int]pool{}
	for view, angle := range angles {
		p := pools[int(math.Floor(angle))]
		pools[int(math.Floor(angle))] = pool{p.count + 1, p.angle + angle, p.x + shifts[view].X}
	}
	var weights [6*reach + 1]float64
	for k := range weights {
		u := float64(k-3*reach) / reach
		weights[k] = math.Exp(-u * u / 2)
	}
	slow := make([]float64, len(angles))
	for view, angle := range angles {
		var n, a, aa, x, ax float64
		for k, w := range weights {
			if p := pools[int(math.Floor(angle))+k-3*reach]; p.count > 0 {
				away := p.angle/p.count - angle
				n, a, aa, x, ax = n+w*p.count, a+w*p.count*away, aa+w*p.count*(away*away+1), x+w*p.x, ax+w*p.x*away
			}
		}
		slow[view] = (aa*x - a*ax) / (n*aa - a*a)
	}
	return slow
}

// refine iterates Gauss-Newton steps. They are far too short for what the volume can mimic, such
// as a slow drift, so each is extrapolated from the last few (Anderson, 1965).
func (q Search) refine(ctx context.Context, m *matcher, s Stage) (Stage, error) {
	const (
		// A level may visit about so many pixels.
		leastRounds, mostRounds, pixels = 5, 20, 1 << 23
		// settled and longest bound the root mean square of a step, in the copy's pixels.
		settled, longest = 0.004, 0.5
		// It ends when so many rounds have not lowered the misfit by a share.
		patience, gain = 4, 0.01
		depth, hold    = 5, 0.1
	)
	n := len(q.Angles)
	// A degree of tilt moves a typical pixel by lever. The weight makes that count as a shift of all views.
	lever := radian * float64(m.cols()) * m.Across / 4 * math.Sqrt(float64(n))
	pack := func(s Stage) (x []float64) {
		for _, shift := range s.Shifts {
			x = append(x, s.Axis+shift.X, shift.Y)
		}
		return append(x, s.Tilt*lever)
	}
	var places, steps [][]float64
	least, idle := math.Inf(1), 0
	var axisGain, tiltGain float64
	start, tall := s.Shifts, m.rows() >= leastSide
	for round := range min(max(pixels/len(m.aligned), leastRounds), mostRounds) {
		if err := ctx.Err(); err != nil {
			return s, err
		}
		x := pack(s)
		normals := m.compare(s)
		change := q.step(normals, tall)
		// Steps that gain nothing only wander.
		if now := misfit(normals); now < (1-gain)*least {
			least, idle = now, 0
		} else if idle++; idle == patience {
			break
		}
		if round == 0 {
			if floats.Norm(pack(change), 2) < settled/2*m.Across*math.Sqrt(float64(n)) {
				break
			}
			axisGain, tiltGain = q.gains(m, s, change)
		}
		change.Axis, change.Tilt = change.Axis/axisGain, change.Tilt/tiltGain
		// The least error would send a slow sideways drift astray, so it is held near where it was.
		moved := slices.Clone(s.Shifts)
		for view := range moved {
			moved[view].X -= start[view].X
		}
		for view, drift := range slowPart(moved, q.Angles) {
			change.Shifts[view].X -= hold * drift
		}
		places, steps = append(places, x), append(steps, pack(change))
		from := max(len(steps)-1-depth, 0)
		move := extrapolate(places[from:], steps[from:])
		size := floats.Norm(move, 2) / math.Sqrt(float64(n)) / m.Across
		if !(size > 0) {
			break
		}
		x = floats.AddScaledTo(make([]float64, len(x)), x, min(1, longest/size), move)
		shifts := make([]Shift, n)
		for view := range shifts {
			shifts[view] = Shift{x[2*view] - s.Axis, x[2*view+1]}
		}
		s.Axis, s.Shifts = s.Axis+Steady(shifts, q.Angles), shifts
		if !q.PinTilt {
			s.Tilt = min(max(x[2*n]/lever, -MostTilt), MostTilt)
		}
		if size < settled && round > 0 {
			break
		}
	}
	return s, nil
}

// gains returns the share of an error in the axis, and in the tilt, that a step mends. change is the step at s.
func (q Search) gains(m *matcher, s, change Stage) (axis, tilt float64) {
	const least = 0.05
	tall, pixels := m.rows() >= leastSide, m.Across/2
	axis, tilt = (change.Axis-q.step(m.compare(Stage{s.Axis + pixels, s.Tilt, s.Shifts}), tall).Axis)/pixels, 1
	if tall && !q.PinTilt {
		turn := pixels / (radian * float64(m.cols()) * m.Across / 2)
		tilt = (change.Tilt - q.step(m.compare(Stage{s.Axis, s.Tilt + turn, s.Shifts}), tall).Tilt) / turn
	}
	return max(axis, least), max(tilt, least)
}

// step returns the change of the stage that the views' equations ask for.
func (q Search) step(normals []normal, tall bool) Stage {
	change := Stage{Shifts: make([]Shift, len(normals))}
	if q.PinShifts {
		var all normal
		for _, n := range normals {
			all.xx, all.xt, all.tt, all.xr, all.tr = all.xx+n.xx, all.xt+n.xt, all.tt+n.tt, all.xr+n.xr, all.tr+n.tr
		}
		normals = []normal{all}
	}
	vertical := tall && !q.PinShifts
	if tall && !q.PinTilt {
		var pull, stiffness float64
		for _, n := range normals {
			follows := n.shift(n.xt, n.yt, vertical)
			pull, stiffness = pull+n.tr-follows.X*n.xr-follows.Y*n.yr, stiffness+n.tt-follows.X*n.xt-follows.Y*n.yt
		}
		if stiffness > 0 {
			change.Tilt = pull / stiffness
		}
	}
	for view := range change.Shifts {
		n := normals[view%len(normals)]
		change.Shifts[view] = n.shift(n.xr-change.Tilt*n.xt, n.yr-change.Tilt*n.yt, vertical)
	}
	change.Axis = Steady(change.Shifts, q.Angles)
	return change
}

// extrapolate returns the move from the last place to where the steps would vanish, were they linear in the place.
func extrapolate(places, steps [][]float64) []float64 {
	const damping = 1e-3
	last := len(steps) - 1
	move := slices.Clone(steps[last])
	if last == 0 {
		return move
	}
	changes := make([][]float64, last)
	for i := range changes {
		changes[i] = floats.SubTo(make([]float64, len(move)), steps[i+1], steps[i])
	}
	gram, pull := mat.NewDense(last, last, nil), mat.NewVecDense(last, nil)
	for i, a := range changes {
		for k, b := range changes {
			gram.Set(i, k, floats.Dot(a, b))
		}
		gram.Set(i, i, (1+damping)*gram.At(i, i)+damping*floats.Dot(move, move))
		pull.SetVec(i, floats.Dot(a, move))
	}
	var shares mat.VecDense
	if shares.SolveVec(gram, pull) == nil {
		for i, change := range changes {
			floats.Add(change, places[i+1])
			floats.Sub(change, places[i])
			floats.AddScaled(move, -shares.AtVec(i), change)
		}
	}
	return move
}

// simplest drops each part of the stage that is tiny, or without which the views fit about as well.
// drifts says that the centres of mass vouch for a slow motion, which the details would not.
func (q Search) simplest(m *matcher, s Stage, drifts bool) Stage {
	// tiny is in the copy's pixels.
	const tiny = 0.1
	best := sync.OnceValue(func() float64 { return misfit(m.compare(s)) })
	needed := func(size float64, without Stage) bool {
		if size < tiny*m.Across {
			return false
		}
		return clearly*best() < misfit(m.compare(without))
	}
	only := func(part func(Shift) Shift) Stage {
		kept := Stage{s.Axis, s.Tilt, make([]Shift, len(s.Shifts))}
		for view, shift := range s.Shifts {
			kept.Shifts[view] = part(shift)
		}
		return kept
	}
	across, down := func(s Shift) Shift { return Shift{X: s.X} }, func(s Shift) Shift { return Shift{Y: s.Y} }
	x, y := s.Scatter()
	lean := math.Abs(s.Tilt-q.Tilt) * radian * float64(m.cols()) * m.Across / 4
	if !needed(max(x, y, lean), q.start()) {
		return q.start()
	}
	if !needed(y, only(across)) {
		s, drifts = only(across), false
	}
	if !(drifts && x >= tiny*m.Across) && !needed(x, only(down)) {
		s = only(down)
	}
	if upright := (Stage{s.Axis, q.Tilt, s.Shifts}); !needed(lean, upright) {
		s = upright
	}
	return s
}

func (q Search) start() Stage { return Stage{q.Axis, q.Tilt, make([]Shift, len(q.Angles))} }

// misfit is the power of the residual over that of the projections.
func misfit(normals []normal) float64 {
	var residual, power float64
	for _, n := range normals {
		residual, power = residual+n.rr, power+n.pp
	}
	// Sampling alone leaves about this share.
	const floor = 0.003
	return residual/power + floor
}
