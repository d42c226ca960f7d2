package tomo

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A bordered is a slice with a rim of one voxel, so that a line's neighbours are lines too.
type bordered struct {
	side   int
	values []float32
}

func newBordered(side int) bordered {
	return bordered{side, kernel.Alloc((side+2)*(side+kernel.Lanes) + kernel.Lanes)}
}

// from returns the voxels from one on.
func (b bordered) from(y, x int) []float32 {
	return b.values[kernel.Lanes+(y+1)*(b.side+kernel.Lanes)+x:]
}
func (b bordered) line(y int) []float32 { return b.from(y, 0)[:b.side] }

// mirror sets the rim as the filter's sines would: the slice goes on with the other sign.
func (b bordered) mirror() {
	n := b.side
	for y := range n {
		line := b.from(y, -1)
		line[0], line[n+1] = -line[1], -line[n]
	}
	kernel.Combine(b.from(-1, -1)[:n+2], b.from(0, -1), b.from(0, -1), -1, 0)
	kernel.Combine(b.from(n, -1)[:n+2], b.from(n-1, -1), b.from(n-1, -1), -1, 0)
}

// A window computes the slices of a volume as they are asked for, and keeps three neighbouring ones.
type window struct {
	grid
	fill   func(slice bordered, row int)
	slices [3]bordered
	held   [3]int
}

func newWindow(g grid) window {
	return window{grid: g, slices: [3]bordered{newBordered(g.side), newBordered(g.side), newBordered(g.side)}}
}

func (w *window) open(fill func(bordered, int)) { w.fill, w.held = fill, [3]int{-1, -1, -1} }

func (w *window) at(row int) bordered {
	row = w.clamp(row)
	slot := row % len(w.slices)
	if w.held[slot] != row {
		w.fill(w.slices[slot], row)
		w.slices[slot].mirror()
		w.held[slot] = row
	}
	return w.slices[slot]
}

func (w *window) around(row int) (before, here, behind bordered) {
	return w.at(row - 1), w.at(row), w.at(row + 1)
}

// addStencil adds a row of (a·L + b) times the volume to a slice.
func (w *window) addStencil(slice []float32, row int, a, b float32) {
	const neighbours = 6
	before, here, behind := w.around(row)
	for y := range w.side {
		kernel.Laplace(w.line(slice, y), here.line(y), here.from(y, -1), here.from(y, 1), here.line(y-1), here.line(y+1), before.line(y), behind.line(y), neighbours*a+b, -a)
	}
}

// smooth sets dst to a volume under a bell that leaves as much of white noise as a Gaussian of 0.7 voxels does.
func (g grid) smooth(dst, x []float32) {
	const share = 0.175
	volume, out := g.extended(x, g.around), g.stack(dst)
	slices, lines := make([]bordered, g.workers()), make([][]float32, g.workers())
	g.eachRow(func(worker, row int) {
		if lines[worker] == nil {
			slices[worker], lines[worker] = newBordered(g.side), kernel.Alloc(g.side+2)
		}
		slice, line, here, before, behind := slices[worker], lines[worker], volume(row), volume(row-1), volume(row+1)
		for y := range g.side {
			kernel.Smooth(slice.line(y), g.line(here, y), g.line(before, y), g.line(behind, y), share)
		}
		slice.mirror()
		for y := range g.side {
			kernel.Smooth(line, slice.from(y, -1), slice.from(y-1, -1), slice.from(y+1, -1), share)
			kernel.Smooth(g.line(out(row), y), line[1:], line, line[2:], share)
		}
	})
}
