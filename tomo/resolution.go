package tomo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// compare sets the result's correlation and period, from a box inside the specimen. Its outline would make any two volumes alike.
func (j *job) compare(r *Result, halves [2]Volume, b box) {
	// At the threshold, the volume of all views has as much signal as noise.
	const mostShells, threshold = 20, 1.0 / 3
	rows, side := fft.Size(halves[0].Rows), fft.Size(b.side)
	modes := newFilter(Volume{Rows: rows, Side: side}.grid(j.settings.Threads), nil)
	var spectra [2][]float32
	for i, half := range halves {
		spectra[i] = b.windowed(half, rows, side)
		modes.read(slices.Clone(spectra[i]), func(_, row, first int, run []float32) { copy(spectra[i][row*side*side+first:], run) })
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
