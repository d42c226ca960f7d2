package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// An estimate is the unknown on one grid, in radians per voxel.
type estimate struct {
	grid
	pose
	x []float32
	// waves is nil, or has the beam's field at each distance.
	waves [][]float32
}

// interpolate sets an estimate that has its grid and its voxels, linearly.
func (e estimate) interpolate(out *estimate, threads int) {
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
	parallel.For(threads, g.rows, func(_, row int) {
		size := e.side * e.side
		plane, line := make([]float32, size), make([]float32, e.side)
		a, b, t := locate(min(max(float64(e.top)+scale*(float64(row-g.top+g.skipped)+0.5)-0.5, float64(e.first)), float64(e.last)), e.rows)
		kernel.Combine(plane, e.x[a*size:], e.x[b*size:], float32(scale)*(1-t), float32(scale)*t)
		for y := range g.side {
			a, b, t := across(y, out.below, e.below)
			kernel.Combine(line, plane[a*e.side:], plane[b*e.side:], 1-t, t)
			voxels := out.x[(row*g.side+y)*g.side:][:g.side]
			for x := range voxels {
				a, b, t := across(x, out.right, e.right)
				voxels[x] = line[a] + t*(line[b]-line[a])
			}
		}
	})
}

// cropped returns what an unbinned estimate has within the circle that the scan shows.
func (e estimate) cropped(s *store) Volume {
	n := e.shown
	v, edge, middle := Volume{e.setup.Rows, n, s.floats(e.setup.Rows * n * n)}, (e.side-n)/2, float64(n-1)/2
	for y := range n {
		left := int(math.Ceil(middle - math.Sqrt(float64(n*n)/4-(middle-float64(y))*(middle-float64(y)))))
		for row := range v.Rows {
			copy(v.Voxels[(row*n+y)*n+left:][:n-2*left], e.x[((row+e.top)*e.side+y+edge)*e.side+edge+left:])
		}
	}
	return v
}
