package detector

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// fit returns the amount of each mode in a hologram. It is a least-squares fit
// in which each neighbourhood counts by how well it is explained, so that the
// object and its fringes have next to no say.
func (b *beam) fit(hologram data.Frame) []float64 {
	const rounds = 8
	ratios, light, _ := b.grid.sums(hologram.Pix, b.mean.Pix)
	for cell, mean := range light {
		if mean > 0 {
			ratios[cell] /= mean
		}
	}
	amounts, weights := make([]float64, len(b.modes)), light
	for range rounds {
		solution, ok := b.solve(ratios, weights)
		if !ok {
			break
		}
		for j := range amounts {
			amounts[j] = solution[j+1] / solution[0]
		}
		weights = b.trust(ratios, light, solution)
	}
	return amounts
}

// solve fits a level and the modes to the ratios. It fails if there is no light.
func (b *beam) solve(ratios, weights []float64) (solution []float64, ok bool) {
	n := len(b.modes) + 1
	normal, right, basis := make([]float64, n*n), make([]float64, n), make([]float64, n)
	basis[0] = 1
	for cell, weight := range weights {
		for j, m := range b.modes {
			basis[j+1] = m.relative[cell]
		}
		for j, x := range basis {
			right[j] += weight * x * ratios[cell]
			for k := j; k < n; k++ {
				normal[j*n+k] += weight * x * basis[k]
			}
		}
	}
	var factors mat.Cholesky
	var x mat.VecDense
	if !factors.Factorize(mat.NewSymDense(n, normal)) || factors.SolveVecTo(&x, mat.NewVecDense(n, right)) != nil {
		return nil, false
	}
	return x.RawVector().Data, x.AtVec(0) > 0
}

// trust weighs each cell by its light, and down by the misfit around it.
func (b *beam) trust(ratios, light, solution []float64) []float64 {
	const reach = 4
	misfit, present := make([]float64, len(ratios)), make([]float64, len(ratios))
	for cell, ratio := range ratios {
		if light[cell] > 0 {
			d := ratio - solution[0]
			for j, m := range b.modes {
				d -= solution[j+1] * m.relative[cell]
			}
			misfit[cell], present[cell] = light[cell]*d*d, 1
		}
	}
	misfit, present = b.grid.boxSums(misfit, reach), b.grid.boxSums(present, reach)
	var sample []float64
	for _, cell := range spread(len(misfit), 1021) {
		if light[cell] > 0 {
			sample = append(sample, misfit[cell]/present[cell])
		}
	}
	typical := max(stats.Median(sample), math.SmallestNonzeroFloat32)
	weights := make([]float64, len(ratios))
	for cell, mean := range light {
		if mean > 0 {
			excess := 0.01 + misfit[cell]/present[cell]/typical
			weights[cell] = mean / (excess * excess)
		}
	}
	return weights
}
