package detector

import (
	"math"

	"github.com/phaseret/phaseret/data"
)

// A fault is the reason why a pixel is unmeasured.
type fault uint8

const (
	sound fault = iota
	masked
	gap
	nonFinite
	saturated
	negative
	dead
	hot
	faultKinds
)

var nan = float32(math.NaN())

func measured(x float32) bool { return x >= -math.MaxFloat32 && x <= math.MaxFloat32 }

// A screen is a frame with NaN at each fault, and the reason for it.
type screen struct {
	data.Frame
	faults []fault
}

// newScreen takes over a frame, and rejects the faults that are known already.
func newScreen(frame data.Frame, known []fault) screen {
	s := screen{frame, make([]fault, len(frame.Pix))}
	for i, kind := range known {
		if kind != sound {
			s.reject(i, kind)
		}
	}
	return s
}

func (s screen) reject(i int, kind fault) {
	if s.faults[i] == sound || kind < s.faults[i] {
		s.faults[i] = kind
	}
	s.Pix[i] = nan
}

func (s screen) census() Census {
	var n [faultKinds]int
	for _, kind := range s.faults {
		if kind != sound {
			n[kind]++
		}
	}
	return Census{n[masked], n[gap], n[nonFinite], n[saturated], n[negative], n[dead], n[hot]}
}

// rejectOutOfRange rejects raw values that are no measurement. A saturation of 0 is unknown.
// anyLevel also looks for a pile at other values than 2ⁿ−1.
func (s screen) rejectOutOfRange(saturation float64, anyLevel bool) {
	// 2³²−1 marks gaps, also after a conversion to floats.
	const marker = 1 << 32
	limit, peak := float32(math.Inf(1)), float32(0)
	if saturation > 0 {
		limit = float32(saturation)
	}
	for i, x := range s.Pix {
		switch {
		case !measured(x):
			if s.faults[i] == sound {
				s.reject(i, nonFinite)
			}
		case x >= limit || x == marker:
			s.reject(i, saturated)
		case x > peak:
			peak = x
		}
	}
	if clipsAt(s.Pix, peak) || anyLevel && pilesUp(s.Pix, peak) {
		for i, x := range s.Pix {
			if x == peak {
				s.reject(i, saturated)
			}
		}
	}
}

// clipsAt recognises a converter with fewer bits than the file's samples: the
// values pile up at 2ⁿ−1, though not in a frame that is simply constant.
func clipsAt(pix []float32, peak float32) bool {
	const leastPeak, leastPile, below = 255, 3, 4
	if fraction, _ := math.Frexp(float64(peak) + 1); fraction != 0.5 || peak < leastPeak {
		return false
	}
	at, near := 0, 0
	for _, x := range pix {
		if x == peak {
			at++
		} else if x >= peak-below {
			near++
		}
	}
	return at >= leastPile && at > near && at < len(pix)/2
}

// rejectGaps rejects the rows and columns in which next to no pixel exceeds
// floor, unless the frame is so dim that this could be chance.
func (s screen) rejectGaps(floor float32) {
	inRow, inCol, blank := make([]int, s.Rows), make([]int, s.Cols), 0
	for row := range s.Rows {
		for col, x := range s.Row(row) {
			if !(x > floor) && s.faults[row*s.Cols+col] != masked {
				inRow[row]++
				inCol[col]++
				blank++
			}
		}
	}
	share := float64(blank) / float64(len(s.Pix))
	for row, n := range inRow {
		if isGap(n, s.Cols, share) {
			for col := range s.Cols {
				s.reject(row*s.Cols+col, gap)
			}
		}
	}
	for col, n := range inCol {
		if isGap(n, s.Rows, share) {
			for row := range s.Rows {
				s.reject(row*s.Cols+col, gap)
			}
		}
	}
}

func isGap(blank, length int, share float64) bool {
	// A gap is blank but for one pixel in this many, which are hot or struck.
	const strays, logChance = 25, -18
	lit := length - blank
	return lit <= length/strays && float64(blank)*math.Log(share)+float64(lit)*math.Log(float64(length)) < logChance
}
