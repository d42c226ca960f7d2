// Package focus refines Fresnel numbers from the holograms themselves.
package focus

import (
	"context"
	"errors"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// Estimate is the refined Fresnel number of one hologram.
type Estimate struct {
	// Number is the given number times Factor.
	Number fresnel.Number
	// Factor is 1 if there is no clear optimum.
	Factor float64
	// Doubt is empty if the optimum is clear, and otherwise says why it is not.
	Doubt string
	// Scan is the criterion over the whole range, and Fit the objective of the
	// nonlinear fit where it was needed. Both are lowest at the optimum.
	Scan, Fit Curve
}

// Curve is a criterion at rising horizontal Fresnel numbers.
type Curve struct{ Numbers, Values []float64 }

// Refine returns an Estimate for each hologram of p, whose Fresnel numbers may
// be up to 20% off. Each hologram is treated alone, so they need not be
// aligned yet. Of the settings it heeds Sign, Light, Photons, Threads and Progress.
func Refine(_ context.Context, _ holo.Problem, _ holo.Settings) ([]Estimate, error) {
	return nil, errors.New("focusing is not available yet")
}
