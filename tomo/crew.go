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
	for item := i.from; item < i.to; item++ {
		if !yield(item) {
			return
		}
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
