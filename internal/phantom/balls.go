package phantom

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A ballColumn is an endless upright cylinder of density 1, a little off the
// axis, with grains and pores. Lengths are in fine samples, from the frame's centre.
type ballColumn struct {
	rows, cols axis
	centre     point
	radius     float64
	balls      []inclusion
}

// An inclusion lies at a point of the slice at its height, and adds its contrast to the density.
type inclusion struct {
	point
	height, radius, contrast float64
}

func newBallColumn(rows, cols axis, random *rand.Rand) ballColumn {
	// The radii are shares of the column's, large ones first. Each kind is tried so often in a piece as high as that radius.
	kinds := []struct{ radius, contrast, tries float64 }{{0.22, -0.5, 2}, {0.16, 0.6, 5}, {0.1, -0.6, 12}, {0.07, 0.8, 40}}
	width := float64(cols.seen)
	c := ballColumn{rows: rows, cols: cols, centre: point{0.03 * width, -0.02 * width}, radius: 0.33 * width}
	span := float64(rows.seen) + c.radius/2
	for _, kind := range kinds {
		for range int(math.Ceil(kind.tries * span / c.radius)) {
			b := inclusion{height: span * (random.Float64() - 0.5), radius: kind.radius * c.radius, contrast: kind.contrast}
			out := (0.95*c.radius - b.radius) * math.Sqrt(random.Float64())
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			b.point = point{c.centre.x + out*cos, c.centre.y + out*sin}
			if !slices.ContainsFunc(c.balls, b.touches) {
				c.balls = append(c.balls, b)
			}
		}
	}
	return c
}

func (b inclusion) touches(other inclusion) bool {
	return math.Hypot(math.Hypot(b.x-other.x, b.y-other.y), b.height-other.height) < b.radius+other.radius
}

// project returns the density summed along the beam, over lengths in detector pixels.
func (c ballColumn) project(angle float64) scene {
	sin, cos := math.Sincos(angle)
	across := func(p point) float64 { return p.x*cos - p.y*sin }
	through := func(radius, squared float64) float64 {
		return 2 * math.Sqrt(max(radius*radius-squared, 0)) / oversampling
	}
	s := newScene(c.rows, c.cols)
	s.add(point{x: across(c.centre)}, s.extent(), func(p point) float64 { return through(c.radius, p.x*p.x) })
	for _, b := range c.balls {
		s.add(point{across(b.point), b.height}, b.radius, func(p point) float64 { return b.contrast * through(b.radius, p.x*p.x+p.y*p.y) })
	}
	return s
}

// slices averages the density over each voxel, and scales it.
func (c ballColumn) slices(scale float64) []data.Frame {
	side, seen := c.cols.seen/oversampling, axis{seen: c.rows.seen}
	frames := make([]data.Frame, seen.seen/oversampling)
	for fine := range seen.seen {
		cut := newScene(c.cols, c.cols)
		disc := func(centre point, squared, density float64) {
			cut.add(centre, math.Sqrt(squared), func(p point) float64 {
				if p.x*p.x+p.y*p.y < squared {
					return density
				}
				return 0
			})
		}
		disc(c.centre, c.radius*c.radius, 1)
		for _, b := range c.balls {
			if rise := seen.position(fine) - b.height; math.Abs(rise) < b.radius {
				disc(b.point, b.radius*b.radius-rise*rise, b.contrast)
			}
		}
		if fine%oversampling == 0 {
			frames[fine/oversampling] = data.NewFrame(side, side)
		}
		for i, x := range cut.binned().Pix {
			frames[fine/oversampling].Pix[i] += x * float32(scale/oversampling)
		}
	}
	return frames
}
