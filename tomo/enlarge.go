package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A source is a pixel of a coarser grid, and its share in one of a finer grid.
type source struct {
	index int
	share float32
}

// cubic appends the sources of a position on a coarser grid. The Catmull-Rom spline has no kinks, which would make fringes.
func cubic(sources []source, at float64, share float32, index func(int) int) []source {
	t := float32(at - math.Floor(at))
	u := 1 - t
	for i, weight := range [4]float32{-t * u * u / 2, u * (1 + t - 1.5*t*t), t * (1 + u - 1.5*u*u), -u * t * t / 2} {
		sources = append(sources, source{index(int(math.Floor(at)) - 1 + i), share * weight})
	}
	return sources
}

// periodic returns the sources along a periodic side, whose first pixels are the frame. That starts skipped
// pixels into the coarser one's. In the padding, what follows the frame passes into what comes before it.
func periodic(side, frame, skipped, coarseSide int, scale float64) [][]source {
	const held = 0.25 // of the padding, at either end
	sources, wrap := make([][]source, side), func(i int) int { return (i%coarseSide + coarseSide) % coarseSide }
	for i := range sources {
		before := ramp((float64(i-frame)/float64(side-frame) - held) / (1 - 2*held))
		if sources[i] = cubic(nil, scale*(float64(i+skipped)+0.5)-0.5, 1-before, wrap); before > 0 {
			sources[i] = cubic(sources[i], scale*(float64(i+skipped-side)+0.5)-0.5, before, wrap)
		}
	}
	return sources
}

// An enlarger interpolates images from a coarser grid, or from the whole of which a grid is a band.
type enlarger struct {
	rows, columns [][]source
	coarseWidth   int
}

// fieldsFrom is for images on the periodic grids.
func (g grid) fieldsFrom(coarse grid) enlarger {
	scale := float64(g.bin) / float64(coarse.bin)
	return enlarger{periodic(g.height, g.setup.Rows, g.skipped, coarse.height, scale), periodic(g.width, g.setup.Cols, 0, coarse.width, scale), coarse.width}
}

// projectionsFrom is for the projections of the volumes.
func (g grid) projectionsFrom(coarse grid) enlarger {
	e, scale := g.fieldsFrom(coarse), float64(g.bin)/float64(coarse.bin)
	e.rows = make([][]source, g.rows)
	for row := range e.rows {
		e.rows[row] = cubic(nil, float64(coarse.top)+scale*(float64(row-g.top+g.skipped)+0.5)-0.5, 1, func(i int) int { return min(max(i, coarse.first), coarse.last) })
	}
	return e
}

func (e enlarger) apply(dst, src []float32) {
	width := len(e.columns)
	lines := make([]float32, len(src)/e.coarseWidth*width)
	for row := range len(src) / e.coarseWidth {
		for column, sources := range e.columns {
			for _, s := range sources {
				lines[row*width+column] += s.share * src[row*e.coarseWidth+s.index]
			}
		}
	}
	clear(dst)
	for row, sources := range e.rows {
		for _, s := range sources {
			line := dst[row*width:][:width]
			kernel.Combine(line, line, lines[s.index*width:], 1, s.share)
		}
	}
}
