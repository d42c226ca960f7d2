// Package gather turns the views in a batch folder into the outputs of the
// whole scan: a table, an overview figure and stacks.
package gather

import (
	"context"
	"errors"
)

// Options choose what is written besides summary.csv.
type Options struct {
	Figure, Stack, NXtomo bool
	// Angles, if not nil, replaces the angles of the input.
	Angles *AngleRange
}

// AngleRange holds the angles of the first and the last view of the whole scan, in degrees.
type AngleRange struct{ First, Last float64 }

// Run writes the outputs of the batch folder dir.
func Run(_ context.Context, _ string, _ Options) error {
	return errors.New("gathering is not available yet")
}
