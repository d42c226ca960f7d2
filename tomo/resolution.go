package tomo

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// split deals the views in use into two halves that each cover all directions, and keep their order.
func split(angles []float64, omitted []bool) (halves [2][]int) {
	var order []int
	for view, out := range omitted {
		if !out {
			order = append(order, view)
		}
	}
	bearing := func(view int) float64 { return angles[view] - 360*math.Floor(angles[view]/360) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(bearing(a), bearing(b)) })
	for i, view := range order {
		halves[i%2] = append(halves[i%2], view)
	}
	slices.Sort(halves[0])
	slices.Sort(halves[1])
	return halves
}

const (
	// halfRows in the middle of the frame are fitted again to each half of the views.
	halfRows = 48
	// Inside the box that is compared, the halves start under a Gaussian of this width, so that they share no detail.
	halfStartWidth = 5
)

// halfSteps is larger for few views, between which only the prior fills in, and slowly.
func (j *job) halfSteps() int {
	const least, most, perColumnAndView = 8, 40, 4
	return min(max(perColumnAndView*j.detector.Cols/len(j.angles), least), most)
}

func (j *job) halfGrid() grid {
	detector := j.detector
	detector.Rows = min(detector.Rows, halfRows)
	g := newGrid(detector, 1, extent{span: j.extent.span})
	g.skipped = (j.detector.Rows - detector.Rows) / 2
	return g
}

// fitHalves returns a band of rows from each half of the views, on the stage and in the beam of the whole fit.
func (j *job) fitHalves(ctx context.Context, l level, whole estimate, weight float64, b box) (halves [2]Volume, err error) {
	for i, views := range split(l.angles, j.omitted) {
		t := task{start: whole, weight: weight, beam: j.beam, begin: func(f *fit) { f.blurWithin(b) }, ends: after(j.halfSteps())}
		if t.level, err = l.part(j.halfGrid(), views, &j.store); err != nil {
			return halves, err
		}
		t.start.shifts = pick(whole.shifts, views)
		half, err := j.run(ctx, t)
		if err != nil {
			return halves, err
		}
		halves[i] = half.cropped(&j.store)
	}
	return halves, nil
}

func pick[T any](all []T, indices []int) (chosen []T) {
	for _, i := range indices {
		chosen = append(chosen, all[i])
	}
	return chosen
}

// part returns the band of rows that a grid covers, of some views in rising order.
func (l level) part(g grid, views []int, s *store) (level, error) {
	part, err := newLevel(g, pick(l.angles, views), l.photons, s)
	if err != nil {
		return part, err
	}
	for k, stations := range l.flats {
		for i, view := range views {
			e := l.views[view][k]
			part.expose(i, l.picture(view, k).band(g.skipped, g.setup.Rows), e.background, e.level)
		}
		for _, s := range stations {
			flat := l.unpacked(s.light)
			at := s.at * float64(len(views)) / float64(len(l.views))
			part.flats[k] = append(part.flats[k], station{at, s.count, part.packed(picture{flat, flat}.band(g.skipped, g.setup.Rows).light)})
		}
	}
	part.measureSteepness()
	return part, nil
}

// compare sets the result's correlation and period, from a box inside the specimen. Its outline would make any two volumes alike.
func (j *job) compare(r *Result, halves [2]Volume, b box) {
	// At the threshold, the volume of all views has as much signal as noise.
	const mostShells, threshold = 20, 1.0 / 3
	rows, side := fft.Size(halves[0].Rows), fft.Size(b.side)
	modes := fft.NewModes(rows, side, j.settings.Threads)
	var spectra [2][]float32
	for i, half := range halves {
		spectra[i] = b.windowed(half, rows, side)
		modes.Forward(spectra[i], spectra[i])
	}
	shells := min(mostShells, b.side/2)
	cross, first, second := make([]float64, shells), make([]float64, shells), make([]float64, shells)
	for i, a := range spectra[0] {
		along, y, x := float64(i/(side*side))/float64(rows), float64(i/side%side+1)/float64(side), float64(i%side+1)/float64(side)
		if shell, c := int(math.Sqrt(along*along+y*y+x*x)*float64(shells)), spectra[1][i]; shell < shells {
			cross[shell], first[shell], second[shell] = cross[shell]+float64(a*c), first[shell]+float64(a*a), second[shell]+float64(c*c)
		}
	}
	r.Correlation, r.Period = make([]float64, shells), 2
	own := make([]float64, shells)
	for k := range shells {
		if power := math.Sqrt(first[k] * second[k]); power > 0 {
			own[k] = cross[k] / power
		}
	}
	// A single shell may lie on a zero of the contrast transfer, or of the specimen's own spectrum.
	for k := range shells {
		r.Correlation[k] = stat.Mean(own[max(k-1, 0):min(k+2, shells)], nil)
	}
	// The first shell has lost the mean, and holds too few modes to judge.
	if k := 1 + slices.IndexFunc(r.Correlation[1:], func(c float64) bool { return c < threshold }); k > 0 {
		before := max(r.Correlation[k-1], threshold)
		r.Period = 2 * float64(shells) / (float64(k) - 0.5 + (before-threshold)/(before-r.Correlation[k]))
	}
	// The mean of two halves has a signal of their covariance, and a noise of half the rest.
	signal := floats.Sum(cross[1:])
	j.noisy = (floats.Sum(first[1:])+floats.Sum(second[1:]))/2-signal > 2*signal
}

// A box is a square of each slice.
type box struct{ left, top, side int }

// boxInside lies about the centre of mass, within the disc that has the specimen's moment of inertia.
func boxInside(a Volume) box {
	const inscribed, leastSide, mostSide = 1.1, 16, 128 // The first is in radii.
	n := a.Side
	plane := make([]float32, n*n)
	for row := range a.Rows {
		kernel.Combine(plane, plane, a.Voxels[row*n*n:], 1, 1)
	}
	var mass, sumX, sumY, squares float64
	for i, value := range plane {
		// The square passes over the noise in the air.
		m, x, y := float64(value*value), float64(i%n), float64(i/n)
		mass, sumX, sumY, squares = mass+m, sumX+m*x, sumY+m*y, squares+m*(x*x+y*y)
	}
	if !(mass > 0 && mass <= math.MaxFloat64) {
		return box{0, 0, min(n, mostSide)}
	}
	x, y := sumX/mass, sumY/mass
	side := min(max(int(inscribed*math.Sqrt(2*max(0, squares/mass-x*x-y*y))), leastSide), mostSide, n)
	return box{min(max(int(x)-side/2, 0), n-side), min(max(int(y)-side/2, 0), n-side), side}
}

// blurWithin replaces a fit's volume by its Gaussian blur within a box of the frame's slices, and gradually beside that.
func (f *fit) blurWithin(b box) {
	f.bound.modes.Forward(f.bound.x, f.x)
	f.bound.smoothed(f.gradient, halfStartWidth)
	edge := (f.side - f.shown) / 2
	inside := func(i, first int) float32 {
		return min(max(float32(min(i-edge-first, first+b.side-1-i+edge))/halfStartWidth+1, 0), 1)
	}
	across := make([]float32, f.side)
	for x := range across {
		across[x] = inside(x, b.left)
	}
	f.bound.eachLine(func(at, _, y int) {
		change := f.gradient[at : at+f.side]
		kernel.Combine(change, change, f.x[at:], 1, -1)
		kernel.Multiply(change, change, across)
		kernel.Combine(f.x[at:at+f.side], f.x[at:], change, 1, inside(y, b.top))
	})
}

// windowed returns the box of a volume less its mean, under a Hann window, in a larger volume of zeros.
func (b box) windowed(v Volume, rows, side int) []float32 {
	hann := func(i, n int) float64 { return math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(n)), 2) }
	across := make([]float64, b.side)
	for i := range across {
		across[i] = hann(i, b.side)
	}
	each := func(visit func(at int, value, weight float64)) {
		for row := range v.Rows {
			along := hann(row, v.Rows)
			for y := range b.side {
				for x, value := range v.Voxels[(row*v.Side+b.top+y)*v.Side+b.left:][:b.side] {
					visit((row*side+y)*side+x, float64(value), along*across[y]*across[x])
				}
			}
		}
	}
	var sum, weights float64
	each(func(_ int, value, weight float64) { sum, weights = sum+weight*value, weights+weight })
	out := kernel.Alloc(rows * side * side)
	each(func(at int, value, weight float64) { out[at] = float32(weight * (value - sum/weights)) })
	return out
}
