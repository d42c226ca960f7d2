package detector

import "slices"

// pilesUp recognises clipping at any level: the largest value is more frequent
// than the next few together, where noise would make it the rarest.
func pilesUp(pix []float32, peak float32) bool {
	// Clipped values continue those below them. Equal values far above the rest are a hit.
	const levels, leastNext = 4, 0.9
	var next [levels]float32
	var counts [levels]int
	at := 0
	for _, x := range pix {
		switch {
		case !(x >= next[levels-1]) || x <= 0:
		case x == peak:
			at++
		default:
			k := slices.IndexFunc(next[:], func(level float32) bool { return x >= level })
			if x > next[k] {
				copy(next[k+1:], next[k:])
				copy(counts[k+1:], counts[k:])
				next[k], counts[k] = x, 0
			}
			counts[k]++
		}
	}
	near := 0
	for _, n := range counts {
		near += n
	}
	return next[levels-1] > 0 && next[0] > leastNext*peak && at > near && isNoisy(pix, peak)
}

// isNoisy tells a measurement from a computed image, which may well have a plateau at its top.
func isNoisy(pix []float32, peak float32) bool {
	// White noise turns at two pixels in three, and noise blurred by 1.5 pixels at one in four.
	const leastTurns = 0.2
	turns, total := 0, 0
	for i := 2; i < len(pix); i++ {
		if a, b, c := pix[i-2], pix[i-1], pix[i]; a < peak && b < peak && c < peak {
			total++
			if (b-a)*(c-b) < 0 {
				turns++
			}
		}
	}
	return float64(turns) > leastTurns*float64(total)
}
