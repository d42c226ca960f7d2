package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// Limits are the ends of an axis or of a colour scale.
type Limits struct{ Min, Max float64 }

// Beyond these magnitudes, the arithmetic of ticks would overflow.
const tiniest, hugest = 1e-290, 1e290

func (l Limits) check() error {
	if reach := max(-l.Min, l.Max); reach <= hugest && l.Max-l.Min >= max(1e-12*reach, tiniest) {
		return nil
	}
	return fmt.Errorf("limits %g to %g must be finite and rise", l.Min, l.Max)
}

// widened gives room to limits that hold one value, or none.
func (l Limits) widened() Limits {
	reach := max(-l.Min, l.Max)
	switch {
	case l.Min > l.Max:
		return Limits{0, 1}
	case reach < 1e10*tiniest:
		return Limits{-1, 1}
	case l.Max-l.Min < 1e-9*reach:
		return Limits{l.Min - reach/10, l.Max + reach/10}
	}
	return l
}

// RobustLimits returns one colour scale for all the frames. It leaves out the
// extreme 0.1% at each end, such as hot pixels, unless they form an object.
func RobustLimits(frames ...data.Frame) Limits {
	l := Limits{math.Inf(1), math.Inf(-1)}
	for _, f := range frames {
		if values := sampleOf(f); len(values) > 0 {
			blobs, last := blobLimits(f), float64(len(values)-1)
			l.Min = min(l.Min, blobs.Min, ranked(values, 1, int(math.Round(0.001*last))))
			l.Max = max(l.Max, blobs.Max, ranked(values, -1, int(last-math.Round(0.999*last))))
		}
	}
	return l.widened()
}

// Limits returns the frames' RobustLimits, made symmetric about zero for Diverging.
func (m ColourMap) Limits(frames ...data.Frame) Limits {
	l := RobustLimits(frames...)
	if reach := max(-l.Min, l.Max); m == Diverging {
		return Limits{-reach, reach}
	}
	return l
}

// sampleOf returns finite values from all over f.
func sampleOf(f data.Frame) []float32 {
	const enough = 1 << 15
	stride := len(f.Pix)/enough + 1
	values := make([]float32, 0, enough)
	for block := 0; block*stride < len(f.Pix); block++ {
		// A scattered offset keeps the sample from locking on to columns or fringes.
		_, scatter := math.Modf(float64(block) * math.Phi)
		i := min(block*stride+int(scatter*float64(stride)), len(f.Pix)-1)
		if measured(f.Pix[i]) {
			values = append(values, f.Pix[i])
		}
	}
	return values
}

// ranked returns the value of a small rank, from the least up for the sign 1 and from the greatest down for −1.
func ranked(values []float32, sign float32, rank int) float64 {
	least := slices.Repeat([]float32{float32(math.Inf(1))}, rank+1)
	for _, v := range values {
		if v *= sign; v < least[rank] {
			at, _ := slices.BinarySearch(least, v)
			copy(least[at+1:], least[at:])
			least[at] = v
		}
	}
	return float64(sign * least[rank])
}

// blobLimits returns the lowest and highest level that a whole tile of 3×3 pixels reaches.
func blobLimits(f data.Frame) Limits {
	const tile = 3
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for row := 0; row+tile <= f.Rows; row += tile {
		a, b, c := f.Row(row), f.Row(row+1), f.Row(row+2)
		for i := 0; i+tile <= f.Cols; i += tile {
			if centre := b[i+1]; centre >= low && centre <= high {
				continue
			}
			values := []float32{a[i], a[i+1], a[i+2], b[i], b[i+1], b[i+2], c[i], c[i+1], c[i+2]}
			if least, most := slices.Min(values), slices.Max(values); measured(least) && measured(most) {
				low, high = min(low, most), max(high, least)
			}
		}
	}
	return Limits{float64(low), float64(high)}
}

// measured reports whether v is neither NaN nor infinite.
func measured(v float32) bool { return finite(float64(v)) }
