package main

import (
	"math"

	"github.com/phaseret/phaseret/data"
)

// radiansPerPixel is the phase that δ = 1 adds along one pixel.
const radiansPerPixel = 2 * math.Pi * pixelSize / wavelength

// corners keeps a polygon within a twentieth of a pixel of the pillar's outline.
const corners = 128

// A projection holds the phase, and −ln of the amplitude, on the fine grid.
type projection struct{ phase, absorption []float64 }

func newProjection() projection {
	return projection{make([]float64, fineRows*fineCols), make([]float64, fineRows*fineCols)}
}

func (p projection) seenPhase() data.Frame { return bin(func(i int) float64 { return p.phase[i] }) }

// project fills p with the view at an angle in radians.
func (s specimen) project(p projection, angle float64) {
	clear(p.phase)
	clear(p.absorption)
	sin, cos := math.Sincos(angle)
	for _, b := range s {
		var outline [corners + 1]point
		for i := range outline {
			direction := 2 * math.Pi * float64(i%corners) / corners
			share := b.outline(direction)
			outline[i] = point{share * math.Cos(direction-angle), share * math.Sin(direction-angle)}
		}
		centre := axisOffset + b.centre.x*cos + b.centre.z*sin
		for row := range fineRows {
			radius := b.radius(height(row))
			if radius == 0 {
				continue
			}
			for i, from := range outline[:corners] {
				to := outline[i+1]
				p.addEdge(row, b.contrast, point{centre + radius*from.x, radius * from.z}, point{centre + radius*to.x, radius * to.z})
			}
		}
	}
}

// addEdge adds the depth at which each ray crosses an edge: with a plus where it
// leaves the polygon and a minus where it enters. The sum is the ray's path inside.
func (p projection) addEdge(row int, m material, from, to point) {
	sign := -1.0
	if to.x < from.x {
		from, to, sign = to, from, 1
	}
	firstFrom := func(x float64) int { return int(math.Ceil((x - across(0)) * oversampling)) }
	for col := firstFrom(from.x); col < firstFrom(to.x); col++ {
		depth := sign * (from.z + (to.z-from.z)*(across(col)-from.x)/(to.x-from.x))
		p.phase[row*fineCols+col] += radiansPerPixel * m.delta * depth
		p.absorption[row*fineCols+col] += radiansPerPixel * m.beta * depth
	}
}

// slice returns δ at a row of the detector, laid out as phaseret slices does:
// with the axis at the centre, x to the right and z upwards.
func (s specimen) slice(row int) data.Frame {
	const side = oversampling * cols
	frame := data.NewFrame(cols, cols)
	for layer := range oversampling {
		for _, b := range s {
			radius := b.radius(height(top + oversampling*row + layer))
			if radius == 0 {
				continue
			}
			for i := range side * side {
				x, z := across(left+i%side)-b.centre.x, -across(left+i/side)-b.centre.z
				// No outline reaches twice the radius, and that test is far cheaper.
				if r := math.Hypot(x, z); r < 2*radius && r < radius*b.outline(math.Atan2(z, x)) {
					frame.Row(i / side / oversampling)[i%side/oversampling] += float32(b.contrast.delta / (oversampling * oversampling * oversampling))
				}
			}
		}
	}
	return frame
}
