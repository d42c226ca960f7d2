package holo

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/kernel"
)

// solveLinear runs CTF or Paganin, and then asks the full model what that phase predicts.
func (v *view) solveLinear(ctx context.Context, settings Settings) (solution, error) {
	s := solution{gain: 1, finished: true, status: "direct inversion", transforms: len(v.levels)}
	var contrasts [][]float32
	for k := range v.levels {
		contrasts = append(contrasts, v.measured.contrast(k))
	}
	var err error
	if settings.Method == Paganin {
		s.phase, err = fresnel.Paganin(v.setup, contrasts)
	} else {
		s.weight = cmp.Or(settings.Weight, 1)
		s.phase, err = fresnel.CTF(v.setup, contrasts, v.wienerWeight(s.weight))
	}
	if err != nil {
		return s, err
	}
	v.zeroBackground(s.phase)
	dataLen, _ := v.Dims()
	s.model = kernel.Alloc(dataLen)
	v.Linearize(s.model, s.phase)
	return s, ctx.Err()
}

// wienerWeight is noise over signal for an object with edges, whose power
// falls as |ν|⁻³. The other two terms stand for what the linear model leaves
// out, below and beyond the first zero of the transfer function.
func (v *view) wienerWeight(weight float64) func(down, across float64) float64 {
	const edges, lowError, highError = 1e5, 1e-4, 0.3
	noise := float64(len(v.levels)) / v.dose()
	return func(down, across float64) float64 {
		frequency, zeros := math.Hypot(down, across), min(1, v.setup.Numbers[0].Chi(down, across)/math.Pi)
		return weight * (noise*(0.01+edges*frequency*frequency*frequency) + lowError + highError*zeros*zeros)
	}
}

// zeroBackground moves the median of the detector's field to 0.
func (v *view) zeroBackground(phase []float32) {
	const samples = 1 << 14
	field := v.crop(phase).Pix
	var sample []float32
	for i := 0; i < len(field); i += len(field)/samples | 1 {
		sample = append(sample, field[i])
	}
	slices.Sort(sample)
	for i := range phase {
		phase[i] -= sample[len(sample)/2]
	}
}
