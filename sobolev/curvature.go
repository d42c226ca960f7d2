package sobolev

import "github.com/phaseret/phaseret/internal/numeric/kernel"

// Curvature is the term Alpha·Σ|∇²x|, with the Frobenius norm of the periodic
// second differences. Unlike Variation it costs a ramp nothing, and so does not
// turn a smooth object into stairs. It implements cpbs.Term.
type Curvature struct {
	// Alpha must be positive.
	Alpha float64

	differences
	// dual holds the three parts of each row in turn, each between two margins.
	dual []float32
}

// The parts of a second difference.
const (
	partXX = iota
	partYY
	partXY
	parts
)

// Curvature returns the term on second differences with the norm
// weight·Σ|∇²x|², so that weight multiplies its dual step. The symbol of that
// norm is the square of the Laplacian's.
func (t *Torus) Curvature(weight float64) *Curvature {
	t.checkMade()
	c := &Curvature{dual: kernel.Alloc(parts * t.rows * (t.cols + 2*margin))}
	c.init(t, weight, c.ascendRow, c.adjointRow, c.lengthsRow)
	return c
}

// part returns one row of the dual variable, from one value before its start.
func (c *Curvature) part(which, row int) []float32 {
	t := c.torus
	return c.dual[(t.wrapped(row)*parts+which)*(t.cols+2*margin)+margin-1:][:t.cols+2]
}

// wrap completes a row that has a spare value at each end.
func wrap(row []float32) []float32 {
	row[0], row[len(row)-1] = row[len(row)-2], row[1]
	return row
}

// neighbourhood returns three rows of x, the last two as copies that wrap round.
func (c *Curvature) neighbourhood(x, scratch []float32, row int) (above, here, below []float32) {
	t := c.torus
	here, below = scratch[margin-1:][:t.cols+2], scratch[t.cols+3*margin-1:][:t.cols+2]
	copy(here[1:], t.row(x, row))
	copy(below[1:], t.row(x, row+1))
	return t.row(x, row-1), wrap(here), wrap(below)
}

func (c *Curvature) passes() int { return c.torus.cols / kernel.Lanes }

func (c *Curvature) ascendRow(x, scratch []float32, row int) float64 {
	above, here, below := c.neighbourhood(x, scratch, row)
	xx, yy, xy := c.part(partXX, row), c.part(partYY, row), c.part(partXY, row)
	kernel.HessianAscend(xx[1:], yy[1:], xy[1:], above, here, below, c.down, c.shares(row), c.across[row], c.sigma, c.scale, c.passes())
	wrap(xx)
	wrap(xy)
	return 0
}

func (c *Curvature) adjointRow(dst, _ []float32, row int) float64 {
	kernel.HessianAdjoint(c.torus.row(dst, row), c.part(partXX, row), c.part(partXY, row), c.part(partXY, row-1),
		c.part(partYY, row)[1:], c.part(partYY, row-1)[1:], c.part(partYY, row+1)[1:], c.down, c.across[row], c.passes())
	return 0
}

func (c *Curvature) lengthsRow(dst, x, scratch []float32, row int) float64 {
	above, here, below := c.neighbourhood(x, scratch, row)
	return kernel.HessianLengths(dst, above, here, below, c.down, c.across[row], c.passes())
}

// Value returns Σ|∇²x|.
func (c *Curvature) Value(x []float32) float64 { return c.run(c.value, x) }

// Ascend implements cpbs.Term.
func (c *Curvature) Ascend(xHat []float32, sigma float64) { c.step(xHat, sigma, c.Alpha) }

// AddAdjoint implements cpbs.Term.
func (c *Curvature) AddAdjoint(dst []float32) { c.run(c.adjoint, dst) }
