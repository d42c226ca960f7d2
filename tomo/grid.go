package tomo

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

const (
	// The volume goes on for this many detector pixels beside the frame, and fades out
	// there: at a hard edge no filter would bound the Hessian.
	margin = 16
	// The least number of its rows above and below the frame, from which fringes enter.
	extraRows = 8
	// From this Fresnel number on, the transport model holds, and a steep phase does not alias in it.
	transportNumber = 0.25
)

// A grid is the shape of the problem at one binning.
type grid struct {
	bin int
	// setup describes the binned detector, whose periodic grid is height × width.
	setup         fresnel.Setup
	height, width int
	// The volume has rows slices of side × side voxels. The frame's first row is its row top.
	rows, side, top int
	// Only the rows from first to last are in the beam. The specimen goes on unchanged beyond them.
	first, last int
}

func newGrid(detector fresnel.Setup, bin int) grid {
	const leastPadding, usualPadding, leastMargin = 32, 64, 3
	g, s, area := grid{bin: bin}, detector, float64(bin*bin)
	s.Rows, s.Cols, s.Blur, s.Numbers = (s.Rows+bin-1)/bin, (s.Cols+bin-1)/bin, s.Blur/float64(bin), nil
	for _, n := range detector.Numbers {
		s.Numbers = append(s.Numbers, fresnel.Number{X: min(area*n.X, fresnel.MaxNumber), Y: min(area*n.Y, fresnel.MaxNumber)})
	}
	s.Transport = leastNumber(s) >= transportNumber
	g.rows, g.side = fft.Size(s.Rows+2*max(1, extraRows/bin)), fft.Size(s.Cols+2*max(leastMargin, margin/bin))
	// The padding holds the volume's further rows, and leaves room to pass from its last to its first.
	s.Padding = max(leastPadding, usualPadding/bin, g.rows-s.Rows+fft.Lanes)
	g.setup, g.top = s, (g.rows-s.Rows)/2
	if g.last = g.rows - 1; bin > 1 {
		// A hologram hardly shows a harmonic phase. With free rows outside the frame, the large scales would settle on a hollow specimen that thins out there.
		g.first, g.last = g.top, g.top+s.Rows-1
	}
	g.height, g.width = s.Grid()
	return g
}

func (g grid) voxels() int { return g.rows * g.side * g.side }

// leastNumber returns the Fresnel number of the farthest distance.
func leastNumber(setup fresnel.Setup) float64 {
	least := math.Inf(1)
	for _, n := range setup.Numbers {
		least = min(least, math.Sqrt(n.X*n.Y))
	}
	return least
}

// fade returns the share of each voxel of a slice that counts.
func (g grid) fade() []float32 {
	along, plane := make([]float32, g.side), kernel.Alloc(g.side*g.side)
	width := float64(g.side-g.setup.Cols) / 2
	for i := range along {
		sin := math.Sin(math.Pi / 2 * min(1, (float64(min(i, g.side-1-i))+0.5)/width))
		along[i] = float32(sin * sin)
	}
	for y, factor := range along {
		kernel.Combine(plane[y*g.side:][:g.side], along, along, factor, 0)
	}
	return plane
}

// A pose places a grid's volume before the detector.
type pose struct {
	// axis is the detector's unbinned column on which it falls. It runs through
	// the point that lies right of and below a slice's middle by as many unbinned voxels.
	axis, right, below float64
}

// centred returns the pose in which the frame's own voxels are whole ones of the grid.
func (g grid) centred(axis float64) pose {
	offset := -0.5 * float64(g.bin*((g.side-g.setup.Cols)%2))
	return pose{axis, offset, offset}
}

// centres returns the binned column of the slices' middle in each view.
func (g grid) centres(p pose, angles []float64) []float64 {
	columns := make([]float64, len(angles))
	for view, angle := range angles {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		columns[view] = (p.axis+0.5-p.right*cos+p.below*sin)/float64(g.bin) - 0.5
	}
	return columns
}

// An estimate is the unknown on one grid, in radians per voxel.
type estimate struct {
	grid
	pose
	x []float32
}

// on interpolates the estimate linearly on another grid.
func (e estimate) on(g grid, threads int) estimate {
	out, scale := estimate{g, g.centred(e.axis), kernel.Alloc(g.voxels())}, float64(g.bin)/float64(e.bin)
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
		a, b, t := locate(min(max(float64(e.top)+scale*(float64(row-g.top)+0.5)-0.5, float64(e.first)), float64(e.last)), e.rows)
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
	return out
}

// cropped returns what an unbinned estimate has within the frame's circle.
func (e estimate) cropped() Volume {
	n := e.setup.Cols
	v, edge, middle := Volume{e.setup.Rows, n, make([]float32, e.setup.Rows*n*n)}, (e.side-n)/2, float64(n-1)/2
	for y := range n {
		left := int(math.Ceil(middle - math.Sqrt(float64(n*n)/4-(middle-float64(y))*(middle-float64(y)))))
		for row := range v.Rows {
			copy(v.Voxels[(row*n+y)*n+left:][:n-2*left], e.x[((row+e.top)*e.side+y+edge)*e.side+edge+left:])
		}
	}
	return v
}
