package align

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

// A Guide is what a scan knows of one view's shifts. Each list is nil, or has
// an entry per hologram. Result.Shifts leaves out what is Known.
type Guide struct {
	// Known are the movements on record.
	Known []Shift
	// Course is what the other views suggest beyond those.
	Course []Shift
}

const (
	// mostDeparture, in pixels, is more than a registration errs by, so the sample has jumped.
	mostDeparture = 1
	// leastCourse, in pixels, does less harm than the interpolation that would undo it.
	leastCourse = 0.1
)

// follow sets places from the guide and from what registration finds beyond it.
func (r *Result) follow(ctx context.Context, p holo.Problem, places []placement, options Options) error {
	for k, known := range options.Guide.Known {
		places[k].down, places[k].across = known.Down, known.Across
	}
	if !options.Register {
		return nil
	}
	probe, rest := Result{Problem: r.Problem}, slices.Clone(places)
	if options.Guide.Known != nil {
		if err := probe.resample(ctx, p, places, options.Threads); err != nil {
			return err
		}
		rest = slices.Repeat([]placement{{scale: 1}}, len(places))
	}
	if err := probe.register(ctx, rest, options); err != nil {
		return err
	}
	if r.Shifts = probe.Shifts; options.Guide.Course == nil {
		r.Warnings = probe.Warnings
	}
	for k, course := range options.Guide.Course {
		own := r.Shifts[k]
		if off := math.Hypot(own.Down-course.Down, own.Across-course.Across); own != (Shift{}) && off > mostDeparture {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Hologram %d lies %.1f pixels off the course of the scan, and was registered on its own.", k+1, off))
			continue
		}
		course.Applied = math.Hypot(course.Down, course.Across) >= leastCourse
		r.Shifts[k] = course
	}
	for k, shift := range r.Shifts {
		if shift.Applied {
			places[k].down += shift.Down
			places[k].across += shift.Across
		}
	}
	return nil
}

// Undo moves an image back by the shift. What comes in from beyond the frame repeats its edge.
func (shift Shift) Undo(frame data.Frame) data.Frame {
	if len(frame.Pix) == 0 || shift.Down == 0 && shift.Across == 0 {
		return frame
	}
	kernel := func(n, target int, by float64) (int, []float32) {
		return lanczos(n, min(max(float64(target)+by, 0), float64(n-1)), 1)
	}
	across := make([]taps, frame.Cols)
	for col := range across {
		across[col].first, across[col].weights = kernel(frame.Cols, col, shift.Across)
	}
	out, line := data.NewFrame(frame.Rows, frame.Cols), make([]float32, frame.Cols)
	for row := range frame.Rows {
		clear(line)
		first, weights := kernel(frame.Rows, row, shift.Down)
		for i, w := range weights {
			for col, x := range frame.Row(first + i) {
				line[col] += w * x
			}
		}
		for col, t := range across {
			for i, w := range t.weights {
				out.Pix[row*out.Cols+col] += w * line[t.first+i]
			}
		}
	}
	return out
}
