package detector

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// These bound the memory and the time, however many flats there are.
const (
	maxSampled = 128
	maxCells   = 128 * 128
	maxModes   = 8
)

// leastFlatsForDrift leaves most eigenvalues to the noise, which sets the threshold.
const leastFlatsForDrift = 6

// A beam is the mean flat and the ways in which flats depart from it.
type beam struct {
	mean data.Frame
	// inverseLevel is the median of 1/mean.
	inverseLevel float64
	// sampled lists the flats from which the modes are made.
	sampled []int
	grid    cells
	modes   []mode
	// stations is nil unless flats were taken at several points of a scan. The
	// modes then hold only what varies within a station.
	stations []station
}

// A mode is a principal component: a sum of the sampled flats' residuals, with
// weights of norm 1. It is therefore as noisy as one flat.
type mode struct {
	weights []float64
	pix     []float32
	// relative is pix/mean in each cell.
	relative []float64
}

func newBeam(mean data.Frame, flats int) *beam {
	var inverses []float64
	for _, i := range spread(len(mean.Pix), 4099) {
		if x := mean.Pix[i]; x > 0 {
			inverses = append(inverses, 1/float64(x))
		}
	}
	return &beam{
		mean: mean, inverseLevel: stats.Median(inverses),
		sampled: spread(flats, maxSampled), grid: newCells(mean.Rows, mean.Cols, maxCells),
	}
}

// residual returns flat k less the mean flat at its own level, and that level.
func (b *beam) residual(ctx context.Context, flats *series, k int) (data.Frame, float64, error) {
	flat, err := flats.read(ctx, k)
	if err != nil {
		return data.Frame{}, 0, err
	}
	reference, _ := b.reference(flats, k)
	own, mean, _ := b.grid.sums(flat.Pix, reference.Pix)
	level := floats.Sum(own) / floats.Sum(mean)
	for i, m := range reference.Pix {
		flat.Pix[i] -= float32(level) * m
	}
	return flat.Frame, level, nil
}

// eachResidual visits at most so many of the sampled flats, by their places among those.
func (b *beam) eachResidual(ctx context.Context, flats *series, most int, use func(row int, residual data.Frame, level float64)) error {
	type departure struct {
		data.Frame
		level float64
	}
	rows := spread(len(b.sampled), most)
	return parallel.Ahead(len(rows), func(i int) (departure, error) {
		residual, level, err := b.residual(ctx, flats, b.sampled[rows[i]])
		return departure{residual, level}, err
	}, func(i int, d departure) { use(rows[i], d.Frame, d.level) })
}

// findModes takes the weights from coarse copies of the flats, and then reads
// the flats again to build the modes in full.
func (b *beam) findModes(ctx context.Context, flats *series) error {
	means := max(len(b.stations), 1)
	if len(b.sampled)-means+1 < leastFlatsForDrift {
		return nil
	}
	coarse := mat.NewDense(len(b.sampled), b.grid.rows*b.grid.cols, nil)
	err := b.eachResidual(ctx, flats, maxSampled, func(row int, residual data.Frame, level float64) {
		sums, means, _ := b.grid.sums(residual.Pix, b.mean.Pix)
		for cell, mean := range means {
			if mean > 0 && level > 0 {
				coarse.Set(row, cell, sums[cell]/math.Sqrt(mean))
			}
		}
	})
	if err != nil {
		return err
	}
	weights, err := leadingVectors(coarse, means)
	if err != nil || len(weights) == 0 {
		return err
	}
	for _, w := range weights {
		b.modes = append(b.modes, mode{weights: w, pix: make([]float32, len(b.mean.Pix))})
	}
	return b.buildModes(ctx, flats)
}

func (b *beam) buildModes(ctx context.Context, flats *series) error {
	err := b.eachResidual(ctx, flats, maxSampled, func(row int, residual data.Frame, _ float64) {
		for _, m := range b.modes {
			for i, x := range residual.Pix {
				if measured(x) {
					m.pix[i] += float32(m.weights[row]) * x
				}
			}
		}
	})
	if err != nil {
		return err
	}
	for j, m := range b.modes {
		sums, means, _ := b.grid.sums(m.pix, b.mean.Pix)
		for cell, mean := range means {
			if mean > 0 {
				sums[cell] /= mean
			}
		}
		b.modes[j].relative = sums
	}
	return nil
}

// leadingVectors returns the left singular vectors that stand clear of the
// largest which noise alone would give, the Marchenko–Pastur edge.
func leadingVectors(samples *mat.Dense, means int) ([][]float64, error) {
	const clearance, roundoff = 1.5, 1e-9
	n, size := samples.Dims()
	gram := mat.NewSymDense(n, nil)
	gram.SymOuterK(1, samples)
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return nil, errors.New("the flats have no principal components: check them for extreme values")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil) // rising; the first few belong to the means that were subtracted
	edge := max(clearance*values[(n+means-1)/2]*math.Pow(1+math.Sqrt(float64(n)/float64(size)), 2), roundoff*values[n-1])
	var leading [][]float64
	for j := n - 1; values[j] > edge && len(leading) < maxModes; j-- {
		leading = append(leading, mat.Col(nil, j, &vectors))
	}
	return leading, nil
}

// follow returns the flat that suits a hologram, and the noise variance that
// the modes add to it, in units of one flat's.
func (b *beam) follow(hologram data.Frame) (flat data.Frame, noise float64) {
	if len(b.modes) == 0 {
		return b.mean, 0
	}
	flat = b.mean
	flat.Pix = slices.Clone(flat.Pix)
	for j, amount := range b.fit(hologram) {
		for i, x := range b.modes[j].pix {
			flat.Pix[i] += float32(amount) * x
		}
		noise += amount * amount
	}
	for i, m := range b.mean.Pix {
		flat.Pix[i] = max(flat.Pix[i], m/10)
	}
	return flat, noise
}
