package air

import (
	"slices"

	"github.com/phaseret/phaseret/holo/internal/grid"
)

// spread is the tangent of the widest angle at which a specimen is taken to leave the frame.
const spread = 2

// Pad writes the mask, whose pixels are bin wide, to an image of a grid: inside
// where the beam is empty, and elsewhere in the frame outside. What touches the
// border may go on at any angle, so a cone of the padding from there is left as it is.
func (m Mask) Pad(dst []float32, g grid.Grid, bin int, inside, outside float32) {
	taken := slices.DeleteFunc(m.where(false), func(i int) bool { return !m.onBorder(i) })
	_, room := m.flood(taken, m.onBorder)
	ratio := bin / g.Down.Bin
	nearest, depths := make([]int, g.Across.Padded), make([]int, g.Across.Padded)
	for col := range nearest {
		nearest[col], depths[col] = g.Across.Nearest(col)/ratio, int(g.Across.Depth(col))
	}
	for row := range g.Down.Padded {
		line, start, down := dst[row*g.Across.Padded:][:g.Across.Padded], g.Down.Nearest(row)/ratio*m.Cols, int(g.Down.Depth(row))
		for col := range line {
			switch i, depth := start+nearest[col], max(down, depths[col]); {
			case depth == 0 && !m.Pix[i]:
				line[col] = outside
			case depth == 0 || room[i] < 0 || room[i]*ratio > spread*depth:
				line[col] = inside
			}
		}
	}
}
