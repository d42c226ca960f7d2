package batch

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
)

const (
	// massSmoothing is a Gaussian's width as a share of the rows. The fit errs in
	// modes about as tall as the frame, and finer detail is the view's own.
	massSmoothing = 1.0 / 16
	// Sound fits differ by up to half of these shares: of the whole mass, and in
	// any row, of the heaviest row. More is a change of the specimen or a failed fit.
	mostMassError, mostRowError = 0.05, 0.1
	// lightRow is the share of the heaviest row below which a row is mostly noise.
	lightRow = 0.05
	// leastMassSamples can show that they agree.
	leastMassSamples = 3
)

// Mass is the sum of a view's image as it was fitted, before any correction.
type Mass struct {
	Fitted float64 `json:"fitted"`
	// Corrected says that the rows were scaled to the scan's masses, and Odd that
	// they were too far from them. Both are false if the scan has none.
	Corrected bool `json:"corrected"`
	Odd       bool `json:"odd"`
}

// rowMasses holds the sum of each row of an image, smoothed over the rows.
type rowMasses []float64

func rowMassesOf(image data.Frame) rowMasses {
	sums := make([]float64, image.Rows)
	for row := range sums {
		for _, x := range image.Row(row) {
			sums[row] += float64(x)
		}
	}
	width := massSmoothing * float64(image.Rows)
	kernel := make([]float64, image.Rows)
	for i := range kernel {
		kernel[i] = math.Exp(-float64(i*i) / (2 * width * width))
	}
	smooth := make(rowMasses, image.Rows)
	for row := range smooth {
		weight := 0.0
		for other, sum := range sums {
			w := kernel[max(row-other, other-row)]
			smooth[row], weight = smooth[row]+w*sum, weight+w
		}
		smooth[row] /= weight
	}
	return smooth
}

func (m rowMasses) heaviest() float64 { return floats.Norm(m, math.Inf(1)) }

// admits reports that a view's masses differ from m by no more than a fit errs.
func (m rowMasses) admits(own rowMasses) bool {
	return len(own) == len(m) &&
		math.Abs(floats.Sum(own)-floats.Sum(m)) < mostMassError*math.Abs(floats.Sum(m)) &&
		floats.Distance(own, m, math.Inf(1)) < mostRowError*m.heaviest()
}

// commonMasses returns the mean, or nil unless all agree with it.
func commonMasses(all []rowMasses) rowMasses {
	if len(all) < leastMassSamples {
		return nil
	}
	common := make(rowMasses, len(all[0]))
	for _, own := range all {
		floats.AddScaled(common, 1/float64(len(all)), own)
	}
	for _, own := range all {
		if !common.admits(own) {
			return nil
		}
	}
	return common
}

// impose scales the rows of an image whose masses are own, which keeps the
// empty beam at 0 and the sign as it is.
func (m rowMasses) impose(image data.Frame, own rowMasses) {
	floor := lightRow * m.heaviest()
	for row, mass := range own {
		change := (m[row] - mass) * mass / (mass*mass + floor*floor)
		factor := float32(1 + min(max(change, -mostRowError), mostRowError))
		for col := range image.Cols {
			image.Pix[row*image.Cols+col] *= factor
		}
	}
}
