package sobolev

import "github.com/phaseret/phaseret/internal/numeric/parallel"

// A Sweep does the Ascend and then the AddAdjoint of a Variation and a Curvature
// in one pass, while each row is in cache. The result is the same to the bit.
type Sweep struct {
	slope     *Variation
	curvature *Curvature
	// inner leaves out the first and last row of each band, which need the next band's dual variables.
	inner, outer *parallel.Loop[sweepArgs]
}

type sweepArgs struct{ dst, xHat []float32 }

// Sweep returns the pass over both terms. curvature may be nil.
func (v *Variation) Sweep(curvature *Curvature) *Sweep {
	if v.checkMade(); curvature != nil {
		curvature.checkMade()
		v.torus.checkSameGrid("the curvature", curvature.torus)
	}
	s, t := &Sweep{slope: v, curvature: curvature}, v.torus
	s.inner = parallel.NewLoop(t.threads, rowsPerBand, func(a *sweepArgs, lo, hi int) float64 {
		scratch := t.scratchAt(lo)
		for row := lo; row < hi; row++ {
			v.ascendRow(a.xHat, scratch, row)
			if curvature != nil {
				curvature.ascendRow(a.xHat, scratch, row)
			}
			if row-1 > lo {
				s.adjointRow(a.dst, scratch, row-1)
			}
		}
		return 0
	})
	s.outer = parallel.NewLoop(t.threads, rowsPerBand, func(a *sweepArgs, lo, hi int) float64 {
		s.adjointRow(a.dst, t.scratchAt(lo), lo)
		s.adjointRow(a.dst, t.scratchAt(lo), hi-1)
		return 0
	})
	return s
}

func (s *Sweep) adjointRow(dst, scratch []float32, row int) {
	s.slope.adjointRow(dst, scratch, row)
	if s.curvature != nil {
		s.curvature.adjointRow(dst, scratch, row)
	}
}

// Run ascends both terms at xHat, and adds their adjoints to dst, which must not be xHat.
func (s *Sweep) Run(dst, xHat []float32, sigma float64) {
	if s == nil || s.slope == nil {
		panic("sobolev: a Sweep must come from Variation.Sweep")
	}
	if s.slope.torus.checkImages(dst, xHat); &dst[0] == &xHat[0] {
		panic("sobolev: dst must not be xHat")
	}
	s.slope.setStep(sigma, s.slope.Alpha)
	if s.curvature != nil {
		s.curvature.setStep(sigma, s.curvature.Alpha)
	}
	s.inner.Run(s.slope.torus.rows, sweepArgs{dst, xHat})
	s.outer.Run(s.slope.torus.rows, sweepArgs{dst, xHat})
}
