package detector

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// grain is a frame's typical level, and the variance of its finest detail.
type grain struct{ level, variance float64 }

// measureGrain samples short runs of mixed differences, which pass little but noise.
func measureGrain(frame data.Frame) grain {
	const run, lines = 32, 48
	var levels, variances []float64
	for row := 0; row+1 < frame.Rows; row += max(1, frame.Rows/lines) {
		upper, lower := frame.Row(row), frame.Row(row+1)
		for left := 0; left+1 < frame.Cols; left += max(run, frame.Cols/lines) {
			var sum, power, n float64
			for col := left; col < min(left+run, frame.Cols-1); col++ {
				if d := upper[col] - upper[col+1] - lower[col] + lower[col+1]; measured(d) {
					sum, power, n = sum+float64(upper[col]), power+float64(d)*float64(d), n+1
				}
			}
			// Runs of zeros are gaps, or too dim to tell.
			if n > 0 && (sum != 0 || power > 0) {
				levels, variances = append(levels, sum/n), append(variances, power/n/4)
			}
		}
	}
	return grain{stats.Median(levels), stats.Median(variances)}
}

// quantum is about what one photon adds.
func (g grain) quantum() float64 {
	if g.level <= 0 {
		return 0
	}
	return min(g.variance/g.level, 4*math.Sqrt(g.variance))
}

// sigma bounds the noise at a value, with room for Poisson's long tail at low counts.
func (g grain) sigma(value float64) float64 {
	q := g.quantum()
	return math.Sqrt(g.variance + q*max(value-g.level, 0) + q*q)
}

// An outlier lies beyond its neighbours by this many standard deviations of
// the noise, and by this multiple of their own range. Fringes fail the second
// test: the optics spread them over more than a pixel.
const (
	outlierSigmas = 6
	outlierRanges = 2
)

// neighbours returns the measured ones of the eight, in rising order. The frame
// is mirrored at its edges, so a line that ends there does not look like a point.
func neighbours(frame data.Frame, i int, buffer *[8]float32) []float32 {
	values := buffer[:0]
	row, col := i/frame.Cols, i%frame.Cols
	for dr := -1; dr <= 1; dr++ {
		for dc := -1; dc <= 1; dc++ {
			if x := frame.Pix[mirror(row+dr, frame.Rows)*frame.Cols+mirror(col+dc, frame.Cols)]; (dr != 0 || dc != 0) && measured(x) {
				values = append(values, x)
			}
		}
	}
	slices.Sort(values)
	return values
}

func mirror(i, n int) int {
	if i < 0 {
		i = -i
	}
	if i >= n {
		i = max(2*n-2-i, 0)
	}
	return i
}

// outliers finds single pixels and pairs far above or below their neighbours.
// A bright one must also exceed them by the given share of their value.
func outliers(frame data.Frame, g grain, contrast float64) (bright, dim []int) {
	least := float32(outlierSigmas * g.sigma(0))
	var buffer [8]float32
	for row := range frame.Rows {
		line, above := frame.Row(row), frame.Row(mirror(row-1, frame.Rows))
		for col, x := range line {
			// An outlier is close to one neighbour at most; nearly all pixels stop here.
			a, b := x-line[mirror(col-1, len(line))], x-above[col]
			if a*a <= least*least && b*b <= least*least || !measured(x) {
				continue
			}
			i := row*frame.Cols + col
			switch side(float64(x), neighbours(frame, i, &buffer), g, contrast) {
			case 1:
				bright = append(bright, i)
			case -1:
				dim = append(dim, i)
			}
		}
	}
	return bright, dim
}

// side returns 1 for a bright outlier, −1 for a dim one, and otherwise 0.
func side(x float64, around []float32, g grain, contrast float64) int {
	n := len(around)
	if n < 4 {
		return 0
	}
	lowest, low, high, highest := float64(around[0]), float64(around[1]), float64(around[n-2]), float64(around[n-1])
	switch {
	case x-high > max(outlierSigmas*g.sigma(high), outlierRanges*(high-lowest), contrast*high):
		return 1
	case low-x > max(outlierSigmas*g.sigma(low), outlierRanges*(highest-low), low/2):
		return -1
	}
	return 0
}

// rejectOutliers rejects hot and dead pixels in a frame that shows the beam. A
// flat, if it has pixels, excuses those that it shows too.
func (s screen) rejectOutliers(flat data.Frame) {
	g := measureGrain(s.Frame)
	s.rejectZeros(g)
	bright, dim := outliers(s.Frame, g, hotContrast)
	if len(flat.Pix) > 0 {
		excused := func(i int) bool { return explains(flat, s.Frame, i, hotContrast) }
		bright, dim = slices.DeleteFunc(bright, excused), slices.DeleteFunc(dim, excused)
	}
	for _, i := range bright {
		s.reject(i, hot)
	}
	for _, i := range dim {
		s.reject(i, dead)
	}
}

// explains reports whether pixel i stands out of its neighbours in the flat as it does in the frame.
func explains(flat, frame data.Frame, i int, tolerance float64) bool {
	relative := func(f data.Frame) float64 {
		var buffer [8]float32
		around := neighbours(f, i, &buffer)
		if len(around) == 0 {
			return math.NaN()
		}
		return float64(f.Pix[i] / around[len(around)/2])
	}
	return math.Abs(relative(frame)/relative(flat)-1) < tolerance
}

// rejectZeros rejects patches of zeros whose rim is too bright for them to be
// chance, or the bottom of a fringe.
func (s screen) rejectZeros(g grain) {
	const leastPhotons, leastShare, leastRim = 16, 0.2, 3
	bright := float32(max(leastPhotons*g.quantum(), leastShare*g.level))
	var patch []int
	var buffer [8]float32
	for i, x := range s.Pix {
		if x != 0 {
			continue
		}
		around := neighbours(s.Frame, i, &buffer)
		rim := slices.IndexFunc(around, func(y float32) bool { return y != 0 })
		if rim >= 0 && len(around)-rim >= leastRim && around[rim] > bright {
			patch = append(patch, i)
		}
	}
	for len(patch) > 0 {
		i := patch[len(patch)-1]
		if patch = patch[:len(patch)-1]; s.Pix[i] != 0 {
			continue
		}
		s.reject(i, dead)
		row, col := i/s.Cols, i%s.Cols
		patch = append(patch, row*s.Cols+max(col-1, 0), row*s.Cols+min(col+1, s.Cols-1),
			max(row-1, 0)*s.Cols+col, min(row+1, s.Rows-1)*s.Cols+col)
	}
}
