package volume

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/words"
	"github.com/phaseret/phaseret/tomo"
)

// views is the tomo.Views of a raw scan. It keeps what calibration found in each view, but no pixel.
type views struct {
	read      func(context.Context, int) (*beamline.View, error)
	positions []int

	mu    sync.Mutex
	notes map[int]note
}

// A note is what calibration found in a view.
type note struct {
	Unmeasured int
	Warnings   []string
}

func (v *views) unmeasured() (pixels []int) {
	for index := range v.positions {
		pixels = append(pixels, v.notes[index].Unmeasured)
	}
	return pixels
}

func newViews(scan *batch.Scan, positions []int, method holo.Method) *views {
	read := scan.UnmovedView
	// Only the fit finds the shifts between the distances itself.
	if method != holo.IRNM {
		read = scan.RegisteredView
	}
	return &views{read: read, positions: positions, notes: map[int]note{}}
}

func (v *views) View(ctx context.Context, index int) (holo.Problem, error) {
	view, err := v.read(ctx, v.positions[index])
	if errors.Is(err, detector.ErrUnlit) {
		return holo.Problem{}, fmt.Errorf("%w: %w", tomo.ErrUnlit, err)
	} else if err != nil {
		return holo.Problem{}, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.notes[index] = note{view.Unmeasured.Total(), view.Warnings}
	return view.Problem, nil
}

// warnings gives those of the first few views that have any, and counts the others.
func (v *views) warnings() (all []string) {
	const mostViews = 3
	var warned []int
	for index := range v.positions {
		sentences := v.notes[index].Warnings
		if len(sentences) == 0 {
			continue
		}
		if warned = append(warned, v.positions[index]); len(warned) > mostViews {
			continue
		}
		for _, sentence := range sentences {
			all = append(all, fmt.Sprintf("View %d: %s", v.positions[index], sentence))
		}
	}
	if len(warned) > mostViews {
		rest := warned[mostViews:]
		all = append(all, fmt.Sprintf("The calibration also warned of %s (%s).", words.Plural(len(rest), "other view"), batch.ListViews(rest)))
	}
	return all
}

// problem returns the views in use with their known shifts, and the flats among them.
func (j *Job) problem(ctx context.Context, views *views) (p tomo.Problem, err error) {
	p = tomo.Problem{Views: views, Angles: j.angles, SpreadAngles: j.orders.Angles.IsRange() && len(j.positions) == j.scan.Len()}
	for _, view := range j.positions {
		p.Shifts = append(p.Shifts, j.knownShifts(view))
	}
	if p.Flats, err = j.scan.Setup().Flats(ctx); err != nil {
		return p, err
	}
	first, last := j.positions[0], j.positions[len(j.positions)-1]
	for i := range p.Flats {
		p.Flats[i].At = (p.Flats[i].At - float64(first)) * float64(len(j.positions)-1) / float64(last-first)
	}
	return p, nil
}
