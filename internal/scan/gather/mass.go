package gather

import (
	"math"
	"strconv"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

// masses are as fitted, and NaN where none is on record.
func (s *snapshot) masses() []float64 {
	masses := make([]float64, len(s.views))
	for i, v := range s.views {
		masses[i] = math.NaN()
		if v.Mass != nil {
			masses[i] = v.Mass.Fitted
		}
	}
	return masses
}

// flagMasses marks views that are far from the scan's masses or from their neighbours'.
func (s *snapshot) flagMasses() {
	sizes := s.masses()
	for i, v := range s.views {
		sizes[i] = math.Abs(sizes[i])
		s.views[i].oddMass = v.Mass != nil && v.Mass.Odd
	}
	for _, i := range outliers(sizes) {
		s.views[i].oddMass = true
	}
}

func (s *snapshot) massCells(r batch.Record) []string {
	if r.Mass == nil {
		return []string{"", "", ""}
	}
	return []string{number(r.Mass.Fitted), strconv.FormatBool(r.Mass.Corrected), number(s.MassFactor(r))}
}
