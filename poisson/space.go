package poisson

import (
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// weighted is l²_W over the pixels whose weight is not zero.
type weighted struct {
	weight  []float32
	squares *parallel.Loop[[]float32]
}

func newWeighted(weight []float32, threads int) *weighted {
	return &weighted{weight: weight, squares: parallel.NewLoop(threads, parallel.Chunk, func(y *[]float32, lo, hi int) float64 {
		return kernel.WeightedSquares((*y)[lo:hi], weight[lo:hi])
	})}
}

// Len lets cpbs check the space against an operator.
func (s *weighted) Len() int { return len(s.weight) }

func (s *weighted) squaredNorm(y []float32) float64 {
	checkData(y, s.Len())
	return s.squares.Run(len(y), y)
}

func (s *weighted) Norm(y []float32) float64 { return math.Sqrt(s.squaredNorm(y)) }

func (s *weighted) Duality(dst, y []float32) {
	checkData(dst, s.Len())
	checkData(y, s.Len())
	kernel.Multiply(dst, y, s.weight)
}

func (s *weighted) Convexity() float64 { return 1 }

func (s *weighted) Dual() cpbs.Space[float32] {
	inverse := make([]float32, len(s.weight))
	for i, w := range s.weight {
		if w > 0 {
			inverse[i] = 1 / w
		}
	}
	return newWeighted(inverse, 1)
}
