package tomo

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"unsafe"
)

// A reconstruction is a fixed sequence of fits. To resume, it runs through them again: each that has
// ended gives the outcome that it saved, and the next goes on from the state after its last saved pass.

// A journal names the fits of a job, and holds the outcomes that are not saved yet.
type journal struct {
	workspace Workspace
	// key sums up all that decides the fits.
	key     string
	fits    int
	unsaved []entry
}

// An entry is something to keep under a name. walk visits its parts in a fixed order.
type entry struct {
	name string
	walk func(*codec)
	// supersedes names what is of no more use once this is kept.
	supersedes string
}

// open follows the reading of the counts and the review of the views.
func (n *journal) open(j *job, l level) {
	sum, s := sha256.New(), j.settings
	_, _ = fmt.Fprintln(sum, j.detector, j.angles, j.setAside, j.first, j.freedom(), j.survey.sign, l.photons, j.extent, s.Weight, s.Flat, s.KeepViews)
	for _, view := range l.views {
		for _, e := range view {
			_, _ = fmt.Fprintln(sum, e.total, e.blank, e.level, e.background)
		}
	}
	for _, stations := range l.flats {
		for _, s := range stations {
			_, _ = fmt.Fprintln(sum, s.at, s.count)
			_, _ = sum.Write(bytesOf(s.light))
		}
	}
	n.workspace, n.key = s.Workspace, fmt.Sprintf("%x", sum.Sum(nil)[:12])
}

// next returns the names of the next fit's state and of its outcome.
func (n *journal) next() (state, outcome string) {
	n.fits++
	return fmt.Sprintf("%s-%d-state", n.key, n.fits), fmt.Sprintf("%s-%d-outcome", n.key, n.fits)
}

func (n *journal) load(e entry) (found bool, err error) {
	if n.workspace == nil {
		return false, nil
	}
	err = n.workspace.Load(e.name, func(r io.Reader) error {
		c := codec{r: r}
		e.walk(&c)
		found = true
		return c.err
	})
	return found, err
}

// saveIfDue saves the outcomes that wait, and then any state of a running fit.
func (n *journal) saveIfDue(running ...entry) error {
	if n.workspace == nil {
		n.unsaved = nil
	}
	if n.workspace == nil || !n.workspace.Due() {
		return nil
	}
	for _, e := range append(n.unsaved, running...) {
		err := n.workspace.Save(e.name, func(w io.Writer) error {
			c := codec{w: w}
			e.walk(&c)
			return c.err
		})
		if err != nil {
			return err
		}
		if e.supersedes != "" {
			n.workspace.Drop(e.supersedes)
		}
	}
	n.unsaved = nil
	return nil
}

// A codec writes or reads the values that it is shown, so that one list of them serves both ways.
type codec struct {
	w   io.Writer
	r   io.Reader
	err error
}

func bytesOf(x []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x))
}

// arrays have their lengths already.
func (c *codec) arrays(all ...[]float32) {
	for _, x := range all {
		switch {
		case c.err != nil:
		case c.w != nil:
			_, c.err = c.w.Write(bytesOf(x))
		default:
			_, c.err = io.ReadFull(c.r, bytesOf(x))
		}
	}
}

type fixed interface{ float64 | int64 | bool | Shift }

func values[T fixed](c *codec, all ...*T) {
	for _, value := range all {
		switch {
		case c.err != nil:
		case c.w != nil:
			c.err = binary.Write(c.w, binary.LittleEndian, value)
		default:
			c.err = binary.Read(c.r, binary.LittleEndian, value)
		}
	}
}

func (c *codec) ints(all ...*int) {
	for _, value := range all {
		wide := int64(*value)
		values(c, &wide)
		*value = int(wide)
	}
}

// list visits the items of a list of any length. One that is read is new, and nil if it is empty.
func list[T any](c *codec, items *[]T, visit func(*T)) {
	const longest = 1 << 28
	n := len(*items)
	if c.ints(&n); c.err == nil && (n < 0 || n > longest) {
		c.err = fmt.Errorf("a list cannot have %d items", n)
	}
	if c.err != nil {
		return
	}
	if c.r != nil {
		*items = append([]T(nil), make([]T, n)...)
	}
	for i := range *items {
		visit(&(*items)[i])
	}
}

func valueList[T fixed](c *codec, items *[]T) { list(c, items, func(item *T) { values(c, item) }) }

func (p *pose) walk(c *codec) {
	values(c, &p.axis, &p.tilt, &p.right, &p.below)
	list(c, &p.shifts, func(shifts *[]Shift) { valueList(c, shifts) })
}

// walk visits all that a step hands on to the next. The rest follows from a pass at the point.
func (f *fit) walk(c *codec) {
	m, v, g := f.model, f.variation, f.glider
	c.arrays(f.x, m.point, v.gx, v.gy, v.gz, v.share, f.air.z, f.air.share, f.bound.point, f.bound.gradient)
	c.ints(&f.steps, &f.run, &f.refused, &m.passes, &g.waited)
	values(c, &f.raised, &f.lastMisfit, &v.alpha, &g.objective)
	values(c, &f.whole, &m.steady)
	valueList(c, &g.speeds)
	valueList(c, &g.gains)
	valueList(c, &m.omitted)
	for _, p := range []*pose{&m.pose, &f.lastPose, &g.mark} {
		p.walk(c)
	}
	for _, b := range m.beams {
		if b != nil {
			c.arrays(b.pattern, b.gain)
		}
	}
	m.eachWave(func(_ *beam, w *wave) {
		c.arrays(w.field, w.behind, w.empty)
		valueList(c, &w.drift)
	})
}

func (o *outcome) walk(c *codec) {
	o.pose.walk(c)
	c.arrays(o.x)
	list(c, &o.waves, func(field *[]float32) {
		if *field == nil {
			*field = make([]float32, 2*o.height*o.width)
		}
		c.arrays(*field)
	})
	c.ints(&o.passes, &o.steps)
	values(c, &o.objective)
	values(c, &o.settled)
	valueList(c, &o.deviances)
	valueList(c, &o.omitted)
	valueList(c, &o.drift)
}
