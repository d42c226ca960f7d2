package rotation

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/radon"
)

// A matcher compares the details of each view of a copy with the projection of the volume that they all give.
type matcher struct {
	Copy
	// plain are the views with their large scales. Both go on for a margin beyond the frame, of which unseen columns are a mere guess.
	plain  []data.Frame
	margin int
	unseen float64
	// axis is the column, of the detector, on which the views are put.
	axis, middle         float64
	shares               []float64
	side, width, threads int
	projector            *radon.Projector
	blocks               []*block
	// first is the column of the copy with which a projection starts.
	first                        int
	aligned, projections, volume []float32
}

// detailReach is how far, in pixels, the details of an outline reach beyond it.
const detailReach = 7

func (q Search) newMatcher(c Copy, axis float64) (*matcher, error) {
	angles, threads := q.Angles, q.Threads
	m := &matcher{Copy: c, axis: axis, middle: q.Middle, threads: parallel.Threads(threads)}
	m.Views = make([]data.Frame, len(c.Views))
	if m.plain = make([]data.Frame, len(c.Views)); Span(angles, c.cols(), m.column(axis)) == c.cols() {
		m.margin = detailReach
	}
	if !q.Inside {
		m.unseen = float64(m.margin)
	}
	parallel.For(m.threads, len(c.Views), func(_, view int) {
		m.plain[view] = widened(c.Views[view], m.margin)
		m.Views[view] = details(m.plain[view])
	})
	rows, cols, centre := m.rows(), m.cols(), m.column(axis)
	span := Span(angles, cols, centre)
	if m.side = span; !q.Inside {
		m.side += span / 2 // Room for what lies outside the frame.
	}
	m.width = radon.Width(m.side + 2*cutMargin)
	var err error
	if m.projector, err = radon.New(radon.Setup{Rows: rows, Side: m.side, Width: m.width, Angles: angles, Threads: threads}); err != nil {
		return nil, err
	}
	m.first = int(centre) - m.width/2
	m.projector.Centre(slices.Repeat([]float64{centre - float64(m.first)}, len(angles)))
	m.shares, _ = Shares(angles)
	filter := newRamp(cols, span, centre, nil)
	for range min(m.threads, len(angles)) {
		m.blocks = append(m.blocks, filter.newBlock())
	}
	projections, voxels := m.projector.Dims()
	m.aligned, m.projections, m.volume = kernel.Alloc(len(angles)*rows*cols), kernel.Alloc(projections), kernel.Alloc(voxels)
	return m, nil
}

// widened continues the left and the right edge.
func widened(f data.Frame, margin int) data.Frame {
	if margin == 0 {
		return f
	}
	wide := data.NewFrame(f.Rows, f.Cols+2*margin)
	for row := range f.Rows {
		continued(wide.Row(row), f.Row(row), -margin)
	}
	return wide
}

// column turns one of the detector into one of the matcher's views.
func (m *matcher) column(col float64) float64 { return (col+0.5)/m.Across - 0.5 + float64(m.margin) }

// line is that of a row of the copy, in the copy's pixels.
func (m *matcher) line(s Stage, view, row int) Line {
	shift := Shift{s.Shifts[view].X + s.Axis - m.axis, s.Shifts[view].Y}
	l := Pose{m.axis, m.middle, s.Tilt, shift}.Line(m.Top + float64(row)*m.Down)
	left := (m.Across-1)/2 - float64(m.margin)*m.Across
	return Line{m.column(l.x + left*l.dx), (l.y + left*l.dy - m.Top) / m.Down, l.dx, l.dy * m.Across / m.Down}
}

func (m *matcher) alignedRow(view, row int) []float32 {
	return m.aligned[(view*m.rows()+row)*m.cols():][:m.cols()]
}

func (m *matcher) projected(view, row int) []float32 {
	return m.projections[(view*m.rows()+row)*m.width:][:m.width]
}

// compare returns the normal equations of each view on a stage.
func (m *matcher) compare(s Stage) []normal {
	rows := m.rows()
	parallel.For(len(m.blocks), len(m.Views), func(worker, view int) {
		block, spare := m.blocks[worker], make([]float32, 2*m.cols()+3)
		for top := 0; top < rows; top += blockRows {
			n := min(blockRows, rows-top)
			block.filter(n, func(k int) ([]float32, float64) {
				m.line(s, view, top+k).Sample(m.alignedRow(view, top+k), spare, rows, m.Views[view].Row)
				return m.alignedRow(view, top+k), m.shares[view]
			})
			for k := range n {
				cutting{first: m.first}.cut(m.projected(view, top+k), nil, block.row(k))
			}
		}
	})
	clear(m.volume)
	m.projector.AddAdjoint(m.volume, m.projections)
	m.clearCorners()
	m.projector.Apply(m.projections, m.volume)
	normals := make([]normal, len(m.Views))
	parallel.For(m.threads, len(m.Views), func(_, view int) { normals[view] = m.normal(s, view) })
	return normals
}

func (m *matcher) clearCorners() {
	for voxels := range slices.Chunk(m.volume, m.side*m.side) {
		ClearCorners(data.Frame{Rows: m.side, Cols: m.side, Pix: voxels})
	}
}

// centres returns each view's centre of mass on a stage, in the detector's columns from the axis.
func (m *matcher) centres(s Stage) []Shift {
	rows, cols, centres := m.rows(), m.cols(), make([]Shift, len(m.plain))
	parallel.For(m.threads, len(centres), func(_, view int) {
		sum, line, spare := make([]float32, cols), make([]float32, cols), make([]float32, 2*cols+3)
		for row := rows / 6; row < rows-rows/6; row++ {
			m.line(s, view, row).Sample(line, spare, rows, m.plain[view].Row)
			kernel.Combine(sum, sum, line, 1, 1)
		}
		var mass, moment float64
		for x, v := range sum {
			mass, moment = mass+float64(v), moment+float64(x)*float64(v)
		}
		centres[view].X = (moment/mass - m.column(m.axis)) * m.Across
	})
	return centres
}

// A normal holds a view's sums of products of the residual r, and of the projection p and its derivatives by x, y and the tilt t.
type normal struct{ xx, xy, yy, xt, yt, tt, xr, yr, tr, rr, pp float64 }

func (m *matcher) normal(s Stage, view int) (n normal) {
	// Details are wrong this near the edge of a frame.
	const edge = 1.5
	rows, cols := m.rows(), m.cols()
	spare := make([]float32, 5*cols)
	for row := range rows {
		l := m.line(s, view, row)
		from, to := max(int(math.Ceil((m.unseen+edge-l.x)/l.dx)), m.first+1, 0), min(int((float64(cols-1)-m.unseen-edge-l.x)/l.dx)+1, m.first+m.width-1, cols)
		outside := func(col int) bool {
			y := l.y + float64(col)*l.dy
			return rows >= leastSide && (y < edge || y > float64(rows-1)-edge)
		}
		for from < to && outside(from) {
			from++
		}
		for from < to && outside(to-1) {
			to--
		}
		if from >= to {
			continue
		}
		part := func(k int) []float32 { return spare[k*cols:][:to-from] }
		x, y, t, r, u := part(0), part(1), part(2), part(3), part(4)
		at, above, below := from-m.first, max(row-1, 0), min(row+1, rows-1)
		p := m.projected(view, row)
		across, down := float32(0.5/m.Across), float32(1/(float64(max(below-above, 1))*m.Down))
		kernel.Combine(x, p[at-1:], p[at+1:], across, -across)
		kernel.Combine(y, m.projected(view, above)[at:], m.projected(view, below)[at:], down, -down)
		kernel.Combine(r, m.alignedRow(view, row)[from:], p[at:], 1, -1)
		start := float32((float64(from) - m.column(m.axis)) * m.Across)
		for k := range u {
			u[k] = start + float32(k)*float32(m.Across)
		}
		kernel.Multiply(t, y, u)
		kernel.Combine(t, t, x, radian, -float32(radian*(m.Top+float64(row)*m.Down-m.middle)))
		dot := kernel.Dot
		p = p[at:][:to-from]
		n = normal{
			n.xx + dot(x, x), n.xy + dot(x, y), n.yy + dot(y, y), n.xt + dot(x, t), n.yt + dot(y, t), n.tt + dot(t, t),
			n.xr + dot(x, r), n.yr + dot(y, r), n.tr + dot(t, r), n.rr + dot(r, r), n.pp + dot(p, p),
		}
	}
	return n
}

// shift solves the view's equations for the right sides x and y. A direction without details stays as it is.
func (n normal) shift(x, y float64, vertical bool) Shift {
	const damping = 0.01
	floor := damping * (n.xx + n.yy)
	xx, yy := n.xx+floor, n.yy+floor
	switch {
	case !(floor > 0):
		return Shift{}
	case !vertical:
		return Shift{X: x / xx}
	}
	det := xx*yy - n.xy*n.xy
	return Shift{(yy*x - n.xy*y) / det, (xx*y - n.xy*x) / det}
}
