package fft

import "github.com/phaseret/phaseret/internal/numeric/parallel"

// Complex takes the spectrum of a row-major image in natural order, for measuring it.
type Complex struct {
	threads      int
	across, down *line
	scratch      [][]float32
}

// NewComplex plans for a grid whose sides come from Size.
func NewComplex(rows, cols, threads int) *Complex {
	threads = parallel.Threads(threads)
	return &Complex{threads, newLine(cols), newLine(rows), scratchStrips(threads, max(rows, cols))}
}

// Forward replaces the values by their transform, unnormalised and in single precision.
func (c *Complex) Forward(values []complex128) {
	c.pass(values, c.across, 1, c.across.n)
	c.pass(values, c.down, c.across.n, 1)
}

// pass transforms all lines, whose values lie step apart and whose starts lie lineStep apart.
func (c *Complex) pass(values []complex128, l *line, step, lineStep int) {
	parallel.For(c.threads, len(values)/l.n/Lanes, func(worker, index int) {
		strip, lines := c.scratch[worker], values[index*Lanes*lineStep:]
		for i := range l.n {
			element := (*[Element]float32)(strip[i*Element:])
			for lane := range Lanes {
				z := lines[i*step+lane*lineStep]
				element[lane], element[Lanes+lane] = float32(real(z)), float32(imag(z))
			}
		}
		l.transform(strip, forward, nil)
		for position, k := range l.frequency {
			element, i := (*[Element]float32)(strip[position*Element:]), (k+l.n)%l.n
			for lane := range Lanes {
				lines[i*step+lane*lineStep] = complex(float64(element[lane]), float64(element[Lanes+lane]))
			}
		}
	})
}
