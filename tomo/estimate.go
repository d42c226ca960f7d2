package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// An estimate is the unknown on one grid, in radians per voxel.
type estimate struct {
	grid
	pose
	// x is this member's rows.
	x []float32
	// waves is nil, or has the beam's field at each distance.
	waves [][]float32
}

// interpolate sets an estimate that has its grid and its voxels, linearly.
func (e estimate) interpolate(out *estimate) {
	g, scale := out.grid, float64(out.bin)/float64(e.bin)
	out.pose = g.centred(e.pose)
	for _, field := range e.waves {
		enlarger, from, to := g.fieldsFrom(e.grid), e.height*e.width, g.height*g.width
		wave := kernel.Alloc(2 * to)
		enlarger.apply(wave[:to], field[:from])
		enlarger.apply(wave[to:], field[from:])
		out.waves = append(out.waves, wave)
	}
	locate := func(at float64, n int) (int, int, float32) {
		at = min(max(at, 0), float64(n-1))
		return int(at), min(int(at)+1, n-1), float32(at - math.Floor(at))
	}
	across := func(i int, offset, own float64) (int, int, float32) {
		return locate(float64(e.side-1)/2+scale*(float64(i)-float64(g.side-1)/2)+(own-offset)/float64(e.bin), e.side)
	}
	along := func(row int) (int, int, float32) {
		return locate(min(max(float64(e.top)+scale*(float64(row-g.top+g.skipped)+0.5)-0.5, float64(e.first)), float64(e.last)), e.rows)
	}
	source := e.extended(e.x, func(member int) (wanted interval) {
		if rows := g.rowsOf(member); rows.count() > 0 {
			first, _, _ := along(rows.from)
			_, last, _ := along(rows.to - 1)
			wanted = interval{first, last + 1}
		}
		return wanted
	})
	lefts, rights, shares := make([]int, g.side), make([]int, g.side), make([]float32, g.side)
	for x := range g.side {
		lefts[x], rights[x], shares[x] = across(x, out.right, e.right)
	}
	g.eachRow(func(_, row int) {
		plane, line := make([]float32, e.plane()), make([]float32, e.side)
		a, b, t := along(row)
		kernel.Combine(plane, source(a), source(b), float32(scale)*(1-t), float32(scale)*t)
		for y := range g.side {
			a, b, t := across(y, out.below, e.below)
			kernel.Combine(line, plane[a*e.side:], plane[b*e.side:], 1-t, t)
			voxels := g.line(g.stack(out.x)(row), y)
			for x, share := range shares {
				voxels[x] = line[lefts[x]] + share*(line[rights[x]]-line[lefts[x]])
			}
		}
	})
}

// cropped returns to the leader what an unbinned estimate has within the circle that the scan shows, and to the others nothing.
func (e estimate) cropped(s *store) (v Volume) {
	n, own := e.shown, e.stack(e.x)
	edge, middle, frame := (e.side-n)/2, float64(n-1)/2, interval{e.top, e.top + e.setup.Rows}
	// Each line of the circle lies at one offset in a slice of the estimate, and at another in the result.
	eachLine := func(member int, visit func(row, inSlice, inResult, length int)) {
		for row := range e.rowsOf(member).within(frame).all {
			for y := range n {
				left := int(math.Ceil(middle - math.Sqrt(float64(n*n)/4-(middle-float64(y))*(middle-float64(y)))))
				visit(row, (y+edge)*e.side+edge+left, ((row-e.top)*n+y)*n+left, n-2*left)
			}
		}
	}
	if e.me == leader {
		v = Volume{e.setup.Rows, n, s.floats(e.setup.Rows * n * n)}
		eachLine(leader, func(row, from, to, length int) { copy(v.Voxels[to:][:length], own(row)[from:]) })
	}
	e.trade(func(c *codec, to int) {
		if to == leader {
			eachLine(e.me, func(row, from, _, length int) { arrays(c, own(row)[from:][:length]) })
		}
	}, func(c *codec, from int) {
		if e.me == leader {
			eachLine(from, func(_, _, to, length int) { arrays(c, v.Voxels[to:][:length]) })
		}
	})
	return v
}

// grid returns the shape of a volume that one process holds.
func (v Volume) grid(threads int) grid {
	return grid{team: team{threads: threads}, rows: v.Rows, side: v.Side}
}
