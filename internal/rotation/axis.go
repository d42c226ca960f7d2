package rotation

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
)

// An AxisSource says how the axis was found.
type AxisSource string

// The sources of an axis.
const (
	Given         AxisSource = "given"
	OppositeViews AxisSource = "opposite views"
	CentreOfMass  AxisSource = "centre of mass"
)

const (
	// mostSeams bounds the work on a full turn, in which every view has an opposite.
	mostSeams = 12
	// leastOpposite is the least weight of the mirrored views in a seam. Below it, noise outweighs them.
	leastOpposite = 0.1
	// slopeBlur, in pixels, makes the mismatch a parabola over the half-pixel steps of the search.
	slopeBlur = 1.5
	// worstMismatch lies halfway between equal (0) and unrelated (1) views.
	worstMismatch = 0.5
	// leastArc, in degrees, is the range below which a sine cannot be told from a constant.
	leastArc = 60.0
)

var errNoAxis = errors.New("the rotation axis cannot be found in the middle half of the image: check the angles, or give --axis COLUMN. " +
	"For a half acquisition, use a program such as nabu")

// FindAxis returns the column of the rotation axis. A sinogram holds one detector row of each view, as its rows.
func FindAxis(sinograms []data.Frame, angles []float64) (float64, AxisSource, error) {
	if seams := findSeams(angles); len(seams) > 0 {
		axis, err := matchSeams(sinograms, seams)
		return axis, OppositeViews, err
	}
	if _, gap := Shares(angles); halfTurn-gap < leastArc {
		return 0, "", errors.New("the views span too small an angle to find the rotation axis: solve more of them, or give --axis COLUMN")
	}
	axis, err := followMass(sinograms, angles)
	return axis, CentreOfMass, err
}

// A seam is a view that should equal the interpolation of its two neighbours in
// angle, of which one at least is the mirror image of a view from the other side.
// Unlike a comparison of the first view with the last, it has no bias from the turn between them.
type seam struct {
	view  int
	sides [2]neighbour
}

type neighbour struct {
	view     int
	mirrored bool
	// away is in degrees.
	away, weight float64
}

func findSeams(angles []float64) []seam {
	var seams []seam
	for view := range angles {
		before, after := neighbours(angles, view)
		span := before.away + after.away
		before.weight, after.weight = after.away/span, before.away/span
		if span <= 2*WidestGap && (before.mirrored && before.weight >= leastOpposite || after.mirrored && after.weight >= leastOpposite) {
			seams = append(seams, seam{view, [2]neighbour{before, after}})
		}
	}
	chosen := make([]seam, min(len(seams), mostSeams))
	for i := range chosen {
		chosen[i] = seams[i*len(seams)/len(chosen)]
	}
	return chosen
}

func neighbours(angles []float64, view int) (before, after neighbour) {
	before.away, after.away = math.Inf(1), math.Inf(1)
	for other, angle := range angles {
		for turns, mirrored := range [2]bool{false, true} {
			offset := wrap(angle-angles[view]+float64(turns+1)*halfTurn, 2*halfTurn) - halfTurn
			side := &before
			if offset > SameAngle {
				side = &after
			}
			// A repeat of the view says nothing about the axis.
			if away := math.Abs(offset); away < side.away && (mirrored || away > SameAngle) {
				*side = neighbour{view: other, mirrored: mirrored, away: away}
			}
		}
	}
	return before, after
}

// matchSeams compares slopes, which ignore the offsets that phase retrieval leaves uncertain.
func matchSeams(sinograms []data.Frame, seams []seam) (float64, error) {
	n := sinograms[0].Cols
	// Entry i is for the axis at column (first+i)/2.
	first := n / 2
	mismatch, power := make([]float64, n), make([]float64, n)
	for _, s := range sinograms {
		for _, seam := range seams {
			direct, opposite := seam.slopes(s)
			for i := range mismatch {
				twice := first + i
				var differ, both float64
				for x := max(0, twice-n+1); x <= min(twice, n-1); x++ {
					a, b := direct[x], opposite[twice-x]
					differ, both = differ+(a+b)*(a+b), both+a*a+b*b // a mirror negates slopes
				}
				mismatch[i], power[i] = mismatch[i]+differ, power[i]+both
			}
		}
	}
	for i := range mismatch {
		if mismatch[i] /= power[i]; power[i] == 0 {
			mismatch[i] = 1
		}
	}
	best := floats.MinIdx(mismatch)
	if best == 0 || best == n-1 || mismatch[best] > worstMismatch {
		return 0, errNoAxis
	}
	left, middle, right := mismatch[best-1], mismatch[best], mismatch[best+1]
	return (float64(first+best) + (left-right)/(2*(left-2*middle+right))) / 2, nil
}

// slopes returns the parts of the seam that should be mirror images of each other.
func (m seam) slopes(s data.Frame) (direct, opposite []float64) {
	// Details are blurred over the way that they move between the views, at half the radius and to either side.
	blur := max(slopeBlur, min(m.sides[0].away, m.sides[1].away)*radian*float64(s.Cols)/4)
	direct, opposite = slope(s.Row(m.view), blur), make([]float64, s.Cols)
	for _, side := range m.sides {
		if side.mirrored {
			floats.AddScaled(opposite, side.weight, slope(s.Row(side.view), blur))
		} else {
			floats.AddScaled(direct, -side.weight, slope(s.Row(side.view), blur))
		}
	}
	return direct, opposite
}

// slope is proportional to the derivative of the row under a Gaussian blur.
func slope(row []float32, blur float64) []float64 {
	const reach = 4 // standard deviations
	out := make([]float64, len(row))
	for k := 1; float64(k) <= reach*blur; k++ {
		u := float64(k) / blur
		weight := u * math.Exp(-u*u/2) / blur
		for x := range out {
			out[x] += weight * float64(row[min(x+k, len(row)-1)]-row[max(x-k, 0)])
		}
	}
	return out
}

// followMass fits the circle that the centre of mass runs on. It needs no
// opposite views, but an object that stays in the field and a true background.
func followMass(sinograms []data.Frame, angles []float64) (float64, error) {
	circle, centres := mat.NewDense(len(angles), 3, nil), make([]float64, len(angles))
	for view, angle := range angles {
		var mass, moment float64
		for _, s := range sinograms {
			for x, v := range s.Row(view) {
				mass, moment = mass+float64(v), moment+float64(x)*float64(v)
			}
		}
		sin, cos := math.Sincos(angle * radian)
		circle.SetRow(view, []float64{1, cos, sin})
		centres[view] = moment / mass
	}
	var fit mat.VecDense
	if slices.ContainsFunc(centres, math.IsNaN) || fit.SolveVec(circle, mat.NewVecDense(len(centres), centres)) != nil {
		return 0, errNoAxis
	}
	if axis, n := fit.AtVec(0), float64(sinograms[0].Cols); axis >= n/4 && axis <= 3*n/4 {
		return axis, nil
	}
	return 0, errNoAxis
}
