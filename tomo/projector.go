package tomo

import (
	"github.com/phaseret/phaseret/radon"
)

// A projector takes this member's rows of a volume to its views of the whole.
type projector struct {
	grid
	// slabs is nil for a member without rows.
	slabs *radon.Projector
	turn  transposer
	// views holds the projections of this member's views, from the first.
	views []float32
	first int
}

// viewsOf divides views by whole epochs.
func (t team) viewsOf(views int) division { return t.divide(views, epochViews) }

// newProjector takes the window of [radon.Setup].
func newProjector(g grid, angles []float64, window []float32, s *store) (p *projector, err error) {
	views := g.viewsOf(len(angles))
	p = &projector{grid: g, views: s.floats(views(g.me).count() * g.rows * g.width), first: views(g.me).from}
	p.turn = g.newTransposer(views, func(member int) interval { return g.rowsOf(member).times(g.width) }, s)
	if rows := g.ownRows().count(); rows > 0 {
		p.slabs, err = radon.New(radon.Setup{Rows: rows, Side: g.side, Width: g.width, Angles: angles, Window: window, Threads: g.workers()})
	}
	return p, err
}

func (p *projector) centre(columns []float64) {
	if p.slabs != nil {
		p.slabs.Centre(columns)
	}
}

// view returns the projection of one of this member's views.
func (p *projector) view(view int) []float32 {
	return p.views[(view-p.first)*p.rows*p.width:][:p.rows*p.width]
}

func (p *projector) project(x []float32) {
	if p.slabs != nil {
		p.slabs.Apply(p.turn.beside(p.views), x)
	}
	p.turn.toLines(p.views)
}

func (p *projector) backProject(dst []float32) {
	if sinograms := p.turn.toStretches(p.views); p.slabs != nil {
		p.slabs.Adjoint(dst, sinograms)
	}
}
