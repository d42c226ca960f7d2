package exitwave

import (
	"math"
	"math/cmplx"
)

func (w *Wave) at(i int32) complex128 {
	return complex(float64(w.parts[i]), float64(w.parts[len(w.parts)/2+int(i)]))
}

// Unwrap sets phase to the φ of the wave exp(−iφ), with the multiple of 2π
// at 0 that is most common where start is 0. It spreads along the gentlest steps first, so that it
// comes last to the steep edges and dark points where the turns are in doubt.
func (w *Wave) Unwrap(phase, start []float32) {
	type step struct{ from, to int32 }
	const levels = 128
	var queue [levels][]step
	reached := make([]bool, w.rows*w.cols)
	queue[0], phase[0] = []step{{}}, float32(-cmplx.Phase(w.at(0)))
	for level := 0; level < levels; {
		last := len(queue[level]) - 1
		if last < 0 {
			level++
			continue
		}
		s := queue[level][last]
		if queue[level] = queue[level][:last]; reached[s.to] {
			continue
		}
		here := w.at(s.to)
		reached[s.to], phase[s.to] = true, phase[s.from]-float32(cmplx.Phase(here*cmplx.Conj(w.at(s.from))))
		for _, next := range w.neighbours(s.to) {
			if !reached[next] {
				// 1 − Re(a·b̄) is 0 for equal waves of full strength, and 2 for opposite ones.
				doubt := min(levels-1, int(levels*math.Sqrt(max(0, 1-real(here*cmplx.Conj(w.at(next))))/2)))
				queue[doubt], level = append(queue[doubt], step{s.to, next}), min(level, doubt)
			}
		}
	}
	removeTurns(phase, start)
}

// neighbours names i itself for one beyond the edge.
func (w *Wave) neighbours(i int32) [4]int32 {
	rows, cols := int32(w.rows), int32(w.cols)
	row, col := i/cols, i%cols
	return [4]int32{i + min(1, cols-1-col), i - min(1, col), i + min(1, rows-1-row)*cols, i - min(1, row)*cols}
}

func removeTurns(phase, start []float32) {
	counts, commonest := map[int]int{}, 0
	for i, x := range phase {
		if start[i] != 0 {
			continue
		}
		turns := int(math.Round(float64(x) / (2 * math.Pi)))
		if counts[turns]++; counts[turns] > counts[commonest] {
			commonest = turns
		}
	}
	for i := range phase {
		phase[i] -= float32(2 * math.Pi * float64(commonest))
	}
}
