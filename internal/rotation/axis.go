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
	Matching      AxisSource = "projection matching"
	Assumed       AxisSource = "middle of the frame"
)

const (
	// mostSeams bounds the work on a full turn, in which every view has an opposite.
	mostSeams = 24
	// leastOpposite is the least weight of the mirrored views in a seam. Below it, noise outweighs them.
	leastOpposite = 0.1
	// slopeBlur, in pixels, makes the mismatch a parabola over the half-pixel steps of the search.
	slopeBlur = 1.5
	// mostBlur and leastOverlap, of opposite views in a full turn, are shares of the width.
	mostBlur, leastOverlap = 0.1, 0.08
	// faintOverlap is the share of the views' power below which an overlap matches by chance.
	faintOverlap = 1e-3
	// worstMismatch lies halfway between equal (0) and unrelated (1) views.
	worstMismatch = 0.5
	// leastArc, in degrees, is the range below which a sine cannot be told from a constant.
	leastArc = 60.0
)

var errNoAxis = errors.New("the rotation axis cannot be found: check the angles and the --stack-order, or give --axis COLUMN. " +
	"It must lie in the middle half of the image, except in a half acquisition, which needs a full turn")

// FindAxis returns the column of the rotation axis. A sinogram holds one detector row of each view, as its rows.
// The axis of a full turn may lie near either edge, and any other in the middle half.
func FindAxis(sinograms []data.Frame, angles []float64) (float64, AxisSource, error) {
	return axisBy(findSeams(angles), sinograms, angles)
}

func axisBy(seams []seam, sinograms []data.Frame, angles []float64) (float64, AxisSource, error) {
	if len(seams) > 0 {
		axis, err := matchSeams(sinograms, seams, FullTurn(angles))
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

// matchSeams falls back on looser comparisons, for a stage that shakes.
func matchSeams(sinograms []data.Frame, seams []seam, full bool) (float64, error) {
	n := sinograms[0].Cols
	if full {
		margin := max(int(leastOverlap*float64(n))-2, 1)
		all := mismatches(sinograms, seams, slopeBlur)
		twice, found := dip(all, margin)
		if at := int(math.Round(twice)); found && (!nearEdge(at, n) || 2*all[at] < mismatches(sinograms, ownMirrors(seams), slopeBlur)[at]) {
			return twice / 2, nil
		}
		if twice, found := matchEach(sinograms, seams, margin); found {
			return twice / 2, nil
		}
	}
	for blur := slopeBlur; blur == slopeBlur || blur <= mostBlur*float64(n); blur *= 2 {
		if twice, found := dip(mismatches(sinograms, seams, blur), n/2); found {
			return twice / 2, nil
		}
	}
	return 0, errNoAxis
}

func nearEdge(twice, cols int) bool { return twice < cols/2 || twice > 3*cols/2 }

// ownMirrors compares each view with itself. Near an edge, that unmasks the fringe of an outline, which mirrors itself in any view.
func ownMirrors(seams []seam) (own []seam) {
	for _, m := range seams {
		own = append(own, seam{m.view, [2]neighbour{{view: m.view, mirrored: true, weight: 1}}})
	}
	return own
}

// dip returns the place of the least mismatch, if that is a match and clear of a margin at either end.
func dip(mismatch []float64, margin int) (at float64, found bool) {
	mismatch = mismatch[margin : len(mismatch)-margin]
	best := floats.MinIdx(mismatch)
	if best == 0 || best == len(mismatch)-1 || mismatch[best] > worstMismatch {
		return 0, false
	}
	left, middle, right := mismatch[best-1], mismatch[best], mismatch[best+1]
	return float64(margin+best) + (left-right)/(2*(left-2*middle+right)), true
}

// matchEach lets each seam have its own axis near the common one, and returns twice their mean.
func matchEach(sinograms []data.Frame, seams []seam, margin int) (twice float64, found bool) {
	n := sinograms[0].Cols
	reach, curves, selves := int(math.Ceil(shakeShare*float64(n)/2)), make([][]float64, len(seams)), make([][]float64, len(seams))
	for i := range seams {
		curves[i] = mismatches(sinograms, seams[i:i+1], slopeBlur)
		selves[i] = mismatches(sinograms, ownMirrors(seams[i:i+1]), slopeBlur)
	}
	best := worstMismatch * float64(len(seams))
	for at := margin + reach; at < 2*n-1-margin-reach; at++ {
		var sum, places float64
		for i, curve := range curves {
			own := at - reach + floats.MinIdx(curve[at-reach:at+reach+1])
			sum, places = sum+curve[own], places+float64(own)
			if nearEdge(at, n) {
				sum += max(0, worstMismatch-floats.Min(selves[i][at-reach:at+reach+1]))
			}
		}
		if sum < best {
			best, twice, found = sum, places/float64(len(seams)), true
		}
	}
	return twice, found
}

// mismatches has an entry for the axis at each half column. It compares slopes,
// which ignore the offsets that phase retrieval leaves uncertain.
func mismatches(sinograms []data.Frame, seams []seam, blur float64) []float64 {
	n := sinograms[0].Cols
	mismatch, squares := make([]float64, 2*n-1), make([]float64, n+1)
	for _, s := range sinograms {
		for _, seam := range seams {
			direct, opposite := seam.slopes(s, blur)
			for x := range n {
				squares[x+1] += direct[x]*direct[x] + opposite[x]*opposite[x]
			}
			slices.Reverse(opposite)
			for twice := range mismatch {
				from, to := max(0, twice-n+1), min(twice+1, n)
				mismatch[twice] += 2 * floats.Dot(direct[from:to], opposite[n-1-twice+from:][:to-from]) // a mirror negates slopes
			}
		}
	}
	floats.CumSum(squares, squares)
	for twice := range mismatch {
		power := squares[min(twice+1, n)] - squares[max(0, twice-n+1)] + faintOverlap*squares[n]
		if mismatch[twice] = 1 + mismatch[twice]/power; power == 0 {
			mismatch[twice] = 1
		}
	}
	return mismatch
}

// slopes returns the parts of the seam that should be mirror images of each other.
func (m seam) slopes(s data.Frame, blur float64) (direct, opposite []float64) {
	// Details are blurred over the way that they move between the views, at half the radius and to either side.
	blur = max(blur, min(m.sides[0].away, m.sides[1].away)*radian*float64(s.Cols)/4)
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
