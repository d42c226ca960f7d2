package holo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/memory"
)

// A FrameError is a fault of one hologram.
type FrameError struct {
	// Index is the hologram's position in Problem.Holograms.
	Index int
	Err   error
}

func (e *FrameError) Error() string { return fmt.Sprintf("hologram %d: %v", e.Index+1, e.Err) }

// Unwrap returns the fault itself.
func (e *FrameError) Unwrap() error { return e.Err }

// minSide leaves enough pixels to tell noise from fringes.
const minSide = 8

func (p Problem) check() error {
	if len(p.Holograms) == 0 {
		return errors.New("no hologram: give one for each distance")
	}
	if len(p.Holograms) != len(p.Fresnel) {
		return fmt.Errorf("%d holograms but %d Fresnel numbers: give one of each per distance", len(p.Holograms), len(p.Fresnel))
	}
	first := p.Holograms[0]
	for i, h := range p.Holograms {
		var err error
		switch {
		case min(h.Rows, h.Cols) < minSide:
			err = fmt.Errorf("the frame is only %d × %d pixels: each side must be at least %d", h.Rows, h.Cols, minSide)
		case len(h.Pix) != h.Rows*h.Cols:
			err = fmt.Errorf("the frame claims %d × %d pixels but holds %d", h.Rows, h.Cols, len(h.Pix))
		case h.Rows != first.Rows || h.Cols != first.Cols:
			err = fmt.Errorf("the frame is %d × %d but the first is %d × %d: crop all distances to one shape", h.Rows, h.Cols, first.Rows, first.Cols)
		default:
			continue
		}
		return &FrameError{Index: i, Err: err}
	}
	return nil
}

// Beyond these limits single precision no longer resolves the noise, or the signal.
const (
	minPhotons, maxPhotons = 1e-3, 1e9
	minWeight, maxWeight   = 1e-9, 1e9
)

// Check returns an error that names each setting that is out of range.
func (s Settings) Check() error {
	_, err := s.complete()
	return err
}

// complete fills in the defaults and checks the rest.
func (s Settings) complete() (Settings, error) {
	s.Method, s.Penalty, s.Sign = cmp.Or(s.Method, IRNM), cmp.Or(s.Penalty, TV), cmp.Or(s.Sign, Positive)
	if s.Progress == nil {
		s.Progress = func(float64) {}
	}
	return s, errors.Join(
		oneOf("method", s.Method, IRNM, CTF, Paganin),
		oneOf("penalty", s.Penalty, TV, Sobolev),
		oneOf("sign", s.Sign, Positive, Negative, AnySign),
		unsetOrWithin("photon count", s.Photons, minPhotons, maxPhotons),
		unsetOrWithin("weight", s.Weight, minWeight, maxWeight),
	)
}

func oneOf[S ~string](name string, value S, choices ...S) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("unknown %s %q: choose one of %q", name, value, choices)
}

func unsetOrWithin(name string, value, low, high float64) error {
	if value == 0 || value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("the %s %g is out of range: give %g to %g, or leave it to be estimated", name, value, low, high)
}

// CheckMemory returns an error if a view of this shape would not fit in the
// memory at hand. Reconstruct calls it; call it earlier to spare reading the frames.
func CheckMemory(rows, cols int, numbers []fresnel.Number) error {
	setup := fresnel.Setup{Rows: rows, Cols: cols, Numbers: numbers}
	if err := setup.Check(); err != nil {
		return err
	}
	const gib = 1 << 30
	need := memoryNeed(setup)
	if have, known := memory.Available(); known && need > have {
		gridRows, gridCols := setup.Grid()
		return fmt.Errorf("not enough memory: %d × %d pixels, padded to %d × %d, need about %.2f GiB and %.2f GiB are available; crop or bin the frames, or use a larger machine",
			rows, cols, gridRows, gridCols, float64(need)/gib, float64(have)/gib)
	}
	return nil
}

// memoryNeed bounds the peak memory of Reconstruct, in bytes.
func memoryNeed(setup fresnel.Setup) uint64 {
	const gridArrays, frameArrays, overhead = 17, 16, 32 << 20
	rows, cols := setup.Grid()
	frames := uint64(len(setup.Numbers)) * uint64(setup.Rows) * uint64(setup.Cols)
	return 4*(gridArrays*uint64(rows)*uint64(cols)+frameArrays*frames) + overhead
}
