package tomo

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
