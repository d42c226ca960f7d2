package sobolev

import (
	"errors"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/cpbs"
)

var errNoTorus = errors.New("sobolev: a Torus must come from NewTorus")

func (t *Torus) made() bool  { return t != nil && t.plan != nil }
func (t *Torus) pixels() int { return t.rows * t.cols }

func (t *Torus) checkMade() {
	if !t.made() {
		panic(errNoTorus)
	}
}

func (m *Multiplier) checkMade() {
	if m == nil || m.torus == nil {
		panic("sobolev: a Multiplier must come from a Torus")
	}
}

func (d *differences) checkMade() {
	if d.torus == nil {
		panic("sobolev: a Variation or Curvature must come from a Torus")
	}
}

func checkImage[F cpbs.Float](image []F, rows, cols int) {
	if len(image) != rows*cols {
		panic(fmt.Sprintf("sobolev: an image has %d values, but the grid is %d × %d", len(image), rows, cols))
	}
}

func (t *Torus) checkImages(images ...[]float32) {
	for _, image := range images {
		checkImage(image, t.rows, t.cols)
	}
}

func (t *Torus) checkSameGrid(name string, other *Torus) {
	if other.rows != t.rows || other.cols != t.cols {
		panic(fmt.Sprintf("sobolev: %s is for a grid of %d × %d, not %d × %d", name, other.rows, other.cols, t.rows, t.cols))
	}
}

func (d *differences) checkFactors(f Factors) {
	if d.checkMade(); len(f.Rows) != d.torus.rows || len(f.Cols) != d.torus.cols {
		panic(fmt.Sprintf("sobolev: Factors for %d rows and %d columns, but the grid is %d × %d", len(f.Rows), len(f.Cols), d.torus.rows, d.torus.cols))
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func checkPositive(name string, value float64) {
	if !(value > 0 && finite(value)) {
		panic(fmt.Sprintf("sobolev: %s is %g, but must be positive and finite", name, value))
	}
}
