package tomo

import (
	"io"
)

// A Crew is several processes that call Reconstruct alike, on one kind of processor, and share its work and its memory.
// Each holds some rows of the volume and some of the views. The result does not depend on how many they are.
type Crew interface {
	// Place returns the number of this member, from 0, and how many there are.
	Place() (member, members int)
	// Trade sends each other member a message, and reads the one from each.
	Trade(send func(to int, w io.Writer) error, receive func(from int, r io.Reader) error) error
	// Share is Trade with one message for all.
	Share(send func(w io.Writer) error, receive func(from int, r io.Reader) error) error
	// Checkpointed tells member 0 that the work could now go on with other members, at no loss.
	Checkpointed() error
}

// leader is the member that decides what depends on the Workspace, and gets the result.
const leader = 0

// A team is this process among those of a Crew. The zero value works alone, on one thread.
// All members must call its methods in the same order, and from Reconstruct's own goroutine.
type team struct {
	crew       Crew
	me, others int
	threads    int
}

func newTeam(crew Crew, threads int) team {
	t := team{crew: crew, threads: threads}
	if crew != nil {
		me, members := crew.Place()
		t.me, t.others = me, members-1
	}
	return t
}

func (t team) workers() int { return max(t.threads, 1) }

// An interval is the items from one up to, but without, another.
type interval struct{ from, to int }

func (i interval) count() int           { return max(i.to-i.from, 0) }
func (i interval) has(item int) bool    { return item >= i.from && item < i.to }
func (i interval) times(n int) interval { return interval{i.from * n, i.to * n} }

func (i interval) within(other interval) interval {
	from := max(i.from, other.from)
	return interval{from, max(from, min(i.to, other.to))}
}

func (i interval) all(yield func(int) bool) {
	for item := i.from; item < i.to && yield(item); item++ {
	}
}

// A division gives each member its items.
type division func(member int) interval

// divide deals out items in whole units, of which some members may get none.
func (t team) divide(items, unit int) division {
	units := (items + unit - 1) / unit
	cut := func(member int) int { return min(items, (units*member+t.others)/(t.others+1)*unit) }
	return func(member int) interval { return interval{cut(member), cut(member + 1)} }
}

func (t team) trade(send, receive func(c *codec, other int)) {
	if t.others > 0 {
		must(t.crew.Trade(func(to int, w io.Writer) error { return encode(w, func(c *codec) { send(c, to) }) }, receiver(receive)))
	}
}

func (t team) share(send func(*codec), receive func(c *codec, from int)) {
	if t.others > 0 {
		must(t.crew.Share(func(w io.Writer) error { return encode(w, send) }, receiver(receive)))
	}
}

func receiver(receive func(c *codec, from int)) func(int, io.Reader) error {
	return func(from int, r io.Reader) error { return decode(r, func(c *codec) { receive(c, from) }) }
}

// pool gives every member what the others have of their items.
func (t team) pool(d division, walk func(c *codec, item int)) {
	walkAll := func(c *codec, member int) {
		for item := range d(member).all {
			walk(c, item)
		}
	}
	t.share(func(c *codec) { walkAll(c, t.me) }, walkAll)
}

// agree gives every member what the leader has. It also waits for all to arrive.
func (t team) agree(walk func(*codec)) {
	t.pool(t.divide(1, 1), func(c *codec, _ int) { walk(c) })
}

// A transposer moves a table between members that each hold some of its lines, and members that each hold a stretch
// of all lines. For one alone, both are the same array.
type transposer struct {
	team
	lines, stretches division
	// length is that of a whole line, and room holds this member's stretches.
	length int
	room   []float32
}

func (t team) newTransposer(lines, stretches division, s *store) transposer {
	p := transposer{team: t, lines: lines, stretches: stretches, length: stretches(t.others).to}
	if t.others > 0 {
		p.room = s.floats(lines(t.others).to * stretches(t.me).count())
	}
	return p
}

// beside returns the array of the stretches that goes with that of the lines.
func (p transposer) beside(lines []float32) []float32 {
	if p.others == 0 {
		return lines
	}
	return p.room
}

func (p transposer) toStretches(lines []float32) []float32 {
	p.move(p.inLines(lines), p.inRoom)
	return p.beside(lines)
}

func (p transposer) toLines(lines []float32) { p.move(p.inRoom, p.inLines(lines)) }

// A side returns the pieces of this member's array that another member holds too, on the other side.
type side func(other int) [][]float32

func (p transposer) inLines(lines []float32) side {
	return func(other int) (pieces [][]float32) {
		for line := range p.lines(p.me).count() {
			pieces = append(pieces, lines[line*p.length:][p.stretches(other).from:p.stretches(other).to])
		}
		return pieces
	}
}

func (p transposer) inRoom(other int) (pieces [][]float32) {
	n := p.stretches(p.me).count()
	for line := range p.lines(other).all {
		pieces = append(pieces, p.room[line*n:][:n])
	}
	return pieces
}

func (p transposer) move(from, to side) {
	if p.others == 0 {
		return
	}
	own := to(p.me)
	for i, piece := range from(p.me) {
		copy(own[i], piece)
	}
	p.trade(func(c *codec, other int) { arrays(c, from(other)...) }, func(c *codec, other int) { arrays(c, to(other)...) })
}
