package holo_test

import (
	"fmt"
	"testing"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/phantom"
)

func benchmarkView(b *testing.B, side int, settings holo.Settings) {
	b.Helper()
	problem, _ := simulate(b, phantom.Spec{
		Kind: phantom.Blocks, Rows: side, Cols: side, Peak: 1, Photons: 1000, Seed: 1,
		Fresnel: []fresnel.Number{fresnel.Isotropic(0.002)},
	})
	for b.Loop() {
		solve(b, problem, settings)
	}
}

// BenchmarkView reports the time of a view.
func BenchmarkView(b *testing.B) {
	for _, set := range kernel.Supported() {
		kernel.With(set, func() {
			b.Run(fmt.Sprintf("%v/512", set), func(b *testing.B) { benchmarkView(b, 512, holo.Settings{}) })
		})
	}
	b.Run("sobolev/512", func(b *testing.B) { benchmarkView(b, 512, holo.Settings{Penalty: holo.Sobolev}) })
	b.Run("2048", func(b *testing.B) { benchmarkView(b, 2048, holo.Settings{}) })
}
