package tomo

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// A reconstruction is a fixed sequence of fits. To resume, it runs through them again: each that has
// ended gives the outcome that it saved, and the next goes on from the state after its last saved pass.

// A journal names the fits of a job, and holds the outcomes that are not saved yet.
type journal struct {
	team
	workspace Workspace
	// key sums up all that decides the fits.
	key     string
	fits    int
	unsaved []entry
}

type entryKind string

const outcomeKind, stateKind entryKind = "outcome", "state"

// An entry is what a fit keeps. Its volumes are kept slab by slab, so that any crew can go on from any other's.
// The leader keeps the rest, which walk visits in a fixed order.
type entry struct {
	grid
	fit     int
	kind    entryKind
	volumes [][]float32
	walk    func(*codec)
	// step tells the states of a fit apart. One is written before the last one goes.
	step int
}

// open follows the reading of the counts and the review of the views.
func (n *journal) open(j *job, l level) {
	sum, s := sha256.New(), j.settings
	_, _ = fmt.Fprintln(sum, j.detector, j.angles, j.setAside, j.first, j.freedom(), j.survey.sign, l.photons, j.extent, s.Weight, s.Flat, s.KeepViews)
	for _, view := range l.views {
		for _, e := range view {
			_, _ = fmt.Fprintln(sum, e.exposureSummary)
		}
	}
	for _, stations := range l.flats {
		for _, s := range stations {
			_, _ = fmt.Fprintln(sum, s.at, s.count)
			_, _ = sum.Write(bytesOf(s.light))
		}
	}
	n.team, n.workspace, n.key = j.team, s.Workspace, fmt.Sprintf("%x", sum.Sum(nil)[:12])
}

// stem begins the names of all entries of one fit and kind.
func (n *journal) stem(e entry) string { return fmt.Sprintf("%s-%s-%d-", n.key, e.kind, e.fit) }

// A piece is what is kept under one name.
type piece struct {
	name string
	walk func(*codec)
}

func (n *journal) head(e entry) piece { return piece{n.stem(e) + strconv.Itoa(e.step), e.walk} }

// slabs returns the pieces of some rows, which only their member can walk.
func (n *journal) slabs(e entry, rows interval) (pieces []piece) {
	for first := rows.from; first < rows.to; first += slabRows {
		voxels := interval{first - rows.from, min(first+slabRows, rows.to) - rows.from}.times(e.plane())
		pieces = append(pieces, piece{fmt.Sprintf("%s-row%d", n.head(e).name, first), func(c *codec) {
			for _, volume := range e.volumes {
				arrays(c, volume[voxels.from:voxels.to])
			}
		}})
	}
	return pieces
}

// latest returns the last step of which all pieces are kept, or −1.
func (n *journal) latest(e entry) int {
	names, last := n.workspace.Names(), -1
	missing := func(p piece) bool { return !slices.Contains(names, p.name) }
	for _, name := range names {
		if rest, found := strings.CutPrefix(name, n.stem(e)); found {
			var err error
			if e.step, err = strconv.Atoi(rest); err == nil && !slices.ContainsFunc(n.slabs(e, interval{0, e.rows}), missing) {
				last = max(last, e.step)
			}
		}
	}
	return last
}

// load fills an entry from its latest step, and reports whether there is one.
func (n *journal) load(e entry) bool {
	if n.workspace == nil {
		return false
	}
	if n.me == leader {
		e.step = n.latest(e)
	}
	if n.agree(func(c *codec) { values(c, &e.step) }); e.step < 0 {
		return false
	}
	for _, p := range append(n.slabs(e, e.ownRows()), n.head(e)) {
		must(n.workspace.Load(p.name, func(r io.Reader) error { return decode(r, p.walk) }))
	}
	return true
}

// saveIfDue saves the outcomes that wait, and any state of a running fit. All other states are then of no more use.
func (n *journal) saveIfDue(running ...entry) {
	if n.workspace == nil {
		n.unsaved = nil
		return
	}
	due := n.workspace.Due()
	if n.agree(func(c *codec) { values(c, &due) }); !due {
		return
	}
	for _, e := range append(n.unsaved, running...) {
		pieces := n.slabs(e, e.ownRows())
		if n.me == leader {
			pieces = append(pieces, n.head(e))
		}
		for _, p := range pieces {
			must(n.workspace.Save(p.name, func(w io.Writer) error { return encode(w, p.walk) }))
		}
	}
	n.unsaved = nil
	if n.agree(func(*codec) {}); n.me != leader {
		return
	}
	for _, name := range n.workspace.Names() {
		isCurrent := func(e entry) bool { return strings.HasPrefix(name+"-", n.head(e).name+"-") }
		if strings.HasPrefix(name, n.key+"-"+string(stateKind)) && !slices.ContainsFunc(running, isCurrent) {
			n.workspace.Drop(name)
		}
	}
	if n.crew != nil {
		must(n.crew.Checkpointed())
	}
}

func (p *pose) walk(c *codec) {
	values(c, &p.axis, &p.tilt, &p.right, &p.below)
	list(c, &p.shifts, func(shifts *[]Shift) { valueList(c, shifts) })
}

// state is all that a step hands on to the next. The rest follows from a pass at the point.
func (f *fit) state(number int) entry {
	return entry{grid: f.grid, fit: number, kind: stateKind, step: f.steps, volumes: append(f.prior.state(), f.x, f.point), walk: f.walk}
}

func (f *fit) walk(c *codec) {
	m, g := f.model, f.glider
	values(c, &f.steps, &f.run, &f.refused, &m.passes, &g.waited)
	values(c, &f.raised, &f.secant, &f.lastMisfit, &g.objective)
	values(c, &f.whole, &m.steady)
	valueList(c, &g.speeds)
	valueList(c, &g.gains)
	valueList(c, &m.omitted)
	for _, p := range []*pose{&m.pose, &f.lastPose, &g.mark} {
		p.walk(c)
	}
	for _, b := range m.beams {
		if b != nil {
			arrays(c, b.pattern, b.gain)
		}
	}
	m.eachWave(func(_ *beam, w *wave) {
		arrays(c, w.field, w.behind, w.empty)
		valueList(c, &w.drift)
	})
}

func (o *outcome) entry(number int) entry {
	return entry{grid: o.grid, fit: number, kind: outcomeKind, volumes: [][]float32{o.x}, walk: o.walk}
}

func (o *outcome) walk(c *codec) {
	o.pose.walk(c)
	list(c, &o.waves, func(field *[]float32) {
		if *field == nil {
			*field = make([]float32, 2*o.height*o.width)
		}
		arrays(c, *field)
	})
	values(c, &o.passes, &o.steps)
	values(c, &o.objective)
	values(c, &o.settled)
	valueList(c, &o.deviances)
	valueList(c, &o.omitted)
	valueList(c, &o.drift)
}
