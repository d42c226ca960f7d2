package detector

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A direct hit adds charge to a few pixels and leaves those around them alone.
// A focus or a bright edge takes its light from its surroundings, and rings.
const (
	// maxHit is the size in pixels of the largest cluster or track.
	maxHit = 48
	// hitRanges is how far a hit tops its surroundings, in units of their own range.
	hitRanges = 4
	// hitEdge is the share of its height that a hit loses within one pixel, on average over its outline.
	// The optics spread light further: even the spot behind a ball loses less.
	hitEdge = 0.45
	// calmRange is the range of the surroundings, over their level, beyond which
	// the object bends the light enough to focus it.
	calmRange = 0.7
	// focusMargin raises the bar there, above the foci of objects of 15 rad.
	focusMargin = 3
	// hotContrast is the least excess that counts in the beam, whose own grain is finer than fringes.
	hotContrast = 0.15
)

// A hitFinder looks for clusters and tracks. Single pixels are left to outliers.
type hitFinder struct {
	data.Frame
	// flat, if it has pixels, is divided out.
	flat  data.Frame
	grain grain
	// lit is false for darks and differences, which have no fringes.
	lit bool
	// seen marks the pixels of the present patch and of its rings.
	seen  []bool
	patch []int
}

// findHits returns the pixels of all hits, in rising order.
func findHits(frame, flat data.Frame, g grain, lit bool) (hits []int) {
	f := hitFinder{Frame: frame, flat: flat, grain: g, lit: lit}
	least, factor := float32(outlierSigmas*g.sigma(0)), float32(1)
	if lit {
		factor += hotContrast
	}
	for row := range frame.Rows {
		line := frame.Row(row)
		for col, x := range line {
			// Every hit has a steep flank in some row; nearly all pixels stop here.
			a, b := line[max(col-1, 0)], line[min(col+1, len(line)-1)]
			if x-a > least && x > factor*a || x-b > least && x > factor*b {
				hits = append(hits, f.hitAt(row*frame.Cols+col)...)
			}
		}
	}
	slices.Sort(hits)
	return slices.Compact(hits)
}

// value is pixel i as it would read under the beam at the seed.
func (f *hitFinder) value(i, seed int) float64 {
	if len(f.flat.Pix) == 0 {
		return float64(f.Pix[i])
	}
	return float64(f.Pix[i] * f.flat.Pix[seed] / f.flat.Pix[i])
}

// hitAt returns the hit of which seed is a bright part, if there is one.
func (f *hitFinder) hitAt(seed int) []int {
	const reach = 5 // clears a cluster, and a track crosses two of the eight points at most
	var buffer [8]float64
	far, row, col := buffer[:0], seed/f.Cols, seed%f.Cols
	for _, d := range compass {
		if x := f.value(mirror(row+reach*d[0], f.Rows)*f.Cols+mirror(col+reach*d[1], f.Cols), seed); measured(float32(x)) {
			far = append(far, x)
		}
	}
	if len(far) < len(compass)/2 {
		return nil
	}
	base := stats.Median(far)
	height := f.value(seed, seed) - base
	if !(height > f.leastHeight(base, base-slices.Min(far))) {
		return nil
	}
	if f.seen == nil {
		f.seen = make([]bool, len(f.Pix))
	}
	// The lower cut takes in the faint parts of an uneven track.
	for _, cut := range []float64{1.0 / 3, 1.0 / 12} {
		hit := f.grow(seed, base, base+cut*height)
		for _, i := range f.patch {
			f.seen[i] = false
		}
		if hit != nil {
			return hit
		}
	}
	return nil
}

func (f *hitFinder) leastHeight(level, spread float64) float64 {
	least := max(outlierSigmas*f.grain.sigma(level), hitRanges*spread)
	if f.lit {
		return max(least, hotContrast*level)
	}
	return least
}

var compass = [8][2]int{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}}

// extend adds to the patch the new neighbours of pixel i that exceed floor.
func (f *hitFinder) extend(i, seed int, floor float64) {
	row, col := i/f.Cols, i%f.Cols
	for _, d := range compass {
		if j := mirror(row+d[0], f.Rows)*f.Cols + mirror(col+d[1], f.Cols); !f.seen[j] && f.value(j, seed) > floor {
			f.seen[j], f.patch = true, append(f.patch, j)
		}
	}
}

// ring adds the measured neighbours of the patch from start on, and returns their values.
func (f *hitFinder) ring(start, seed int) (values []float64) {
	end := len(f.patch)
	for k := start; k < end; k++ {
		f.extend(f.patch[k], seed, -math.MaxFloat32)
	}
	for _, i := range f.patch[end:] {
		values = append(values, f.value(i, seed))
	}
	return values
}

// grow takes the pixels above cut that touch the seed, and judges them by the two rings around them.
func (f *hitFinder) grow(seed int, base, cut float64) []int {
	f.seen[seed], f.patch = true, append(f.patch[:0], seed)
	peak := base
	for k := 0; k < len(f.patch) && len(f.patch) <= maxHit; k++ {
		peak = max(peak, f.value(f.patch[k], seed))
		f.extend(f.patch[k], seed, cut)
	}
	size := len(f.patch)
	// A spot whose top is clipped looks steep for its height, so it must at least double the light.
	if size > maxHit || f.lit && peak < 2*base && slices.ContainsFunc(f.patch, f.bordersUnmeasured) {
		return nil
	}
	rim := f.ring(0, seed)
	outer := f.ring(size, seed)
	if len(outer) < len(compass)/2 {
		return nil
	}
	low, high := min(slices.Min(rim), slices.Min(outer)), slices.Max(outer)
	noise := outlierSigmas * f.grain.sigma(high)
	spread := high - low
	if f.lit && spread > calmRange*base {
		spread *= focusMargin
	}
	if peak-high <= f.leastHeight(high, spread) || f.edge(size, seed, cut) < hitEdge*(peak-base) {
		return nil
	}
	hit := slices.Clone(f.patch[:size])
	for k, x := range rim {
		if x > high+max(noise/2, high-low) { // charge that has spilled over
			hit = append(hit, f.patch[size+k])
		}
	}
	if len(hit) < 2 {
		return nil
	}
	return hit
}

func (f *hitFinder) bordersUnmeasured(i int) bool {
	var buffer [8]float32
	return len(neighbours(f.Frame, i, &buffer)) < len(buffer)
}

// edge is the mean step down from the patch's first pixels to those beside them, which are at most cut.
func (f *hitFinder) edge(size, seed int, cut float64) float64 {
	sum, n := 0.0, 0.0
	for _, i := range f.patch[:size] {
		for _, d := range compass {
			j := mirror(i/f.Cols+d[0], f.Rows)*f.Cols + mirror(i%f.Cols+d[1], f.Cols)
			if outside := f.value(j, seed); d[0]*d[1] == 0 && outside <= cut {
				sum, n = sum+f.value(i, seed)-outside, n+1
			}
		}
	}
	return sum / max(n, 1)
}

// rejectHits rejects the hits in a frame that shows the beam, and returns the number of their pixels.
func (s screen) rejectHits(flat data.Frame) int {
	hits := findHits(s.Frame, flat, measureGrain(s.Frame), true)
	for _, i := range hits {
		s.reject(i, hot)
	}
	return len(hits)
}
