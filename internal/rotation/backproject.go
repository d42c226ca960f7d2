package rotation

import (
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/radon"
)

const (
	// Wider slices are made in tiles, which go through the projector side by side as if they were slices.
	// That fills its lanes for a single slice too, and bounds its grid.
	widestTile = 512
	// cutMargin, at each end of the columns that a tile sees, fades out, as they are taken to be periodic.
	cutMargin = 8
	// mostSlabs are in memory at a time.
	mostSlabs = 8
	// lobes are those of the Lanczos kernel that moves a view by a fraction of a column.
	lobes = 3
)

// A BackProjection is a filtered back-projection of a parallel beam.
type BackProjection struct {
	// Rows and Cols are those of a view. Side is that of a slice: Cols, or Span to join a half acquisition.
	Rows, Cols, Side int
	Axis             float64
	// Angles are in degrees. Shares, if nil, are those of the function Shares.
	Angles, Shares []float64
	// Window, unless nil, multiplies the ramp.
	Window  func(cyclesPerPixel float64) float64
	Threads int
}

// layout returns the tiles along a side, and how they go through the projector.
func (b BackProjection) layout() (tiles int, setup radon.Setup) {
	tiles = (b.Side + widestTile - 1) / widestTile
	side := (b.Side + tiles - 1) / tiles
	return tiles, radon.Setup{
		Rows: min(b.Rows*tiles*tiles, blockRows*min(parallel.Threads(b.Threads), mostSlabs)), Side: side,
		Width: radon.Width(int(math.Sqrt2*float64(side)) + 2*cutMargin), Angles: b.Angles, Threads: b.Threads,
	}
}

// Bytes is about the memory that Into needs besides the views and its result.
func (b BackProjection) Bytes() uint64 {
	const floatBytes, floatsPerSample = 4, 12
	_, s := b.layout()
	lanes := (s.Rows + blockRows - 1) / blockRows * blockRows
	return floatBytes * uint64((lanes*radon.Width(2*s.Side)+s.Rows*s.Side)*s.Side+(lanes+s.Rows+floatsPerSample)*len(s.Angles)*s.Width)
}

// Overlaid returns the size of an array that starts with the volume and ends with the sinograms of its rows, from views on.
// Into overwrites a sinogram only when it is done with it, which spares nearly half the memory and its page faults.
func (b BackProjection) Overlaid() (size, views int) {
	slice, sinogram := b.Side*b.Side, len(b.Angles)*b.Cols
	views = max(slice, b.Rows*slice-(b.Rows-1)*sinogram)
	return views + b.Rows*sinogram, views
}

// Into sets the slices, laid out as in package radon, in the views' unit per pixel and with the axis at their centre.
// It calls pixels from several goroutines. The result does not depend on the threads.
func (b BackProjection) Into(ctx context.Context, volume []float32, pixels func(view, row int) []float32) error {
	tiles, setup := b.layout()
	projector, err := radon.New(setup)
	if err != nil {
		return err
	}
	if b.Shares == nil {
		b.Shares, _ = Shares(b.Angles)
	}
	whole, fraction := math.Modf(b.Axis)
	projector.Centre(slices.Repeat([]float64{float64(setup.Width/2) + fraction}, len(b.Angles)))
	m, n := projector.Dims()
	projections, made := kernel.Alloc(m), kernel.Alloc(n)
	threads, perRow := parallel.Threads(b.Threads), tiles*tiles
	filter, blocks := newRamp(b.Cols, b.Side, b.Axis, b.Window), make([]*block, threads)
	corner := func(tile int) (left, top int) { return tile % tiles * setup.Side, tile % perRow / tiles * setup.Side }
	// Where a tile falls in a view is the same for all rows.
	cuts := make([]cutting, len(b.Angles)*perRow)
	parallel.For(threads, len(b.Angles), func(_, view int) {
		sin, cos := math.Sincos(b.Angles[view] * radian)
		for tile := range perRow {
			left, top := corner(tile)
			x, y := float64(left)+float64(setup.Side-b.Side)/2, float64(top)+float64(setup.Side-b.Side)/2
			cuts[view*perRow+tile] = cuttingAt(whole - float64(setup.Width/2) + x*cos - y*sin)
		}
	})
	for first := 0; first < b.Rows*perRow; first += setup.Rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(first+setup.Rows, b.Rows*perRow)
		if clear(made); end-first < setup.Rows {
			clear(projections)
		}
		parallel.For(threads, (len(b.Angles)+blockRows-1)/blockRows, func(worker, index int) {
			if blocks[worker] == nil {
				blocks[worker] = filter.newBlock()
			}
			block, start, spare := blocks[worker], index*blockRows, make([]float32, setup.Width+2*lobes)
			views := min(blockRows, len(b.Angles)-start)
			for tile := first; tile < end; tile++ {
				if tile == first || tile%perRow == 0 {
					block.filter(views, func(k int) ([]float32, float64) { return pixels(start+k, tile/perRow), b.Shares[start+k] })
				}
				for k := range views {
					seen := projections[((start+k)*setup.Rows+tile-first)*setup.Width:][:setup.Width]
					cuts[(start+k)*perRow+tile%perRow].cut(seen, spare, block.row(k))
				}
			}
		})
		projector.AddAdjoint(made, projections)
		parallel.For(threads, end-first, func(_, lane int) {
			left, top := corner(first + lane)
			for y := range min(setup.Side, b.Side-top) {
				copy(volume[((first+lane)/perRow*b.Side+top+y)*b.Side:][left:b.Side], made[(lane*setup.Side+y)*setup.Side:][:setup.Side])
			}
		})
	}
	return nil
}

// A cutting is cut from any place, with ends that fade out.
type cutting struct {
	first int
	// between says that the place lies beyond the column first, so that the weights apply.
	between bool
	weights [2 * lobes]float32
}

func cuttingAt(place float64) cutting {
	first := math.Floor(place)
	c := cutting{first: int(first), between: place != first}
	var weights [2 * lobes]float64
	var total float64
	// The kernel's other sine only alternates in sign.
	for k := range weights {
		u := math.Pi * (first + float64(k-lobes+1) - place)
		weights[k] = float64(1-k%2*2) * math.Sin(u/lobes) / (u * u)
		total += weights[k]
	}
	for k, weight := range weights {
		c.weights[k] = float32(weight / total)
	}
	return c
}

func (c cutting) cut(dst, spare, line []float32) {
	if !c.between {
		cut(dst, line, c.first)
	} else {
		if from := c.first - lobes + 1; from >= 0 && from+len(spare) <= len(line) {
			spare = line[from:]
		} else {
			cut(spare, line, from)
		}
		w := c.weights
		kernel.Taps(dst, spare, spare[1:], spare[2:], spare[3:], spare[4:], spare[5:], w[0], w[1], w[2], w[3], w[4], w[5])
	}
	for k := range cutMargin - 1 {
		u := float32(k+1) / cutMargin
		dst[k] *= u * u * (3 - 2*u)
		dst[len(dst)-1-k] *= u * u * (3 - 2*u)
	}
}
