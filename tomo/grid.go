package tomo

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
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

// A grid is the shape of the problem at one binning, and the team that divides it.
type grid struct {
	team
	bin int
	// setup describes the binned detector, whose periodic grid is height × width.
	setup         fresnel.Setup
	height, width int
	// The volume has rows slices of side × side voxels. The frame's first row is its row top.
	rows, side, top int
	// The scan shows a width of shown voxels, and the volume fades out beyond one of span.
	shown, span int
	// Only the rows from first to last are in the beam. The specimen goes on unchanged beyond them.
	first, last int
	// skipped is the number of the detector's rows above a frame that is a band of them.
	skipped int
}

// An extent says how far the volume must reach beyond what one steady view shows.
type extent struct {
	// span is the width of all that the scan shows, or 0 for the frame's. reach is the rows that the stage adds above and below.
	span, reach int
	// From heldBin on, if that is set, the volume keeps to the rows of the frame.
	heldBin int
	// wide says that the specimen goes on beyond the span.
	wide bool
}

func newGrid(detector fresnel.Setup, bin int, e extent, t team) grid {
	const leastPadding, usualPadding, leastMargin = 32, 64, 3
	g, s, area := grid{team: t, bin: bin}, detector, float64(bin*bin)
	s.Rows, s.Cols, s.Blur, s.Numbers = (s.Rows+bin-1)/bin, (s.Cols+bin-1)/bin, s.Blur/float64(bin), nil
	for _, n := range detector.Numbers {
		s.Numbers = append(s.Numbers, fresnel.Number{X: min(area*n.X, fresnel.MaxNumber), Y: min(area*n.Y, fresnel.MaxNumber)})
	}
	s.Transport = leastNumber(s) >= transportNumber
	g.shown = max(s.Cols, (e.span+bin-1)/bin)
	if g.span = g.shown; e.wide && bin >= outerBin {
		g.span = int(outerSpan * float64(g.shown))
	}
	// A few views may use up half of the extra rows.
	g.rows, g.side = fft.Size(s.Rows+2*max(1, max(extraRows, extraRows/2+e.reach)/bin)), fft.Size(g.span+2*max(leastMargin, margin/bin))
	// The padding holds the volume's further rows, and leaves room to pass from its last to its first.
	s.Padding, s.GridCols = max(leastPadding, usualPadding/bin, g.rows-s.Rows+fft.Lanes), g.side
	g.top = (g.rows - s.Rows) / 2
	if g.last = g.rows - 1; e.heldBin > 0 && bin >= e.heldBin {
		// A hologram hardly shows a harmonic phase. From nothing, a volume with free rows outside the frame would come out hollow, and thin out there.
		g.first, g.last = g.top, g.top+s.Rows-1
	}
	g.height, g.width = s.Grid()
	s.GridRows, s.GridCols = g.height, g.width
	g.setup = s
	return g
}

// distance returns the setup of one distance alone.
func (g grid) distance(k int) fresnel.Setup {
	s := g.setup
	s.Numbers = s.Numbers[k : k+1]
	return s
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

// ramp rises smoothly from 0 to 1 while t does.
func ramp(t float64) float32 {
	sin := math.Sin(math.Pi / 2 * min(max(t, 0), 1))
	return float32(sin * sin)
}

// fadeAt is the share that counts at a position along a side of a slice.
func (g grid) fadeAt(at float64) float32 {
	return ramp((min(at, float64(g.side-1)-at) + 0.5) / (float64(g.side-g.span) / 2))
}

// fade returns fadeAt for each voxel of a side.
func (g grid) fade() []float32 {
	window := make([]float32, g.side)
	for i := range window {
		window[i] = g.fadeAt(float64(i))
	}
	return window
}
