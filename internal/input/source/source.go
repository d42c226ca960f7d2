// Package source turns the inputs that a user names (files, stacks, folders
// and patterns) into one sequence of frames, which are read on demand.
package source

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
)

// A Sequence is a list of named frames of one shape. It keeps at most a few
// files open, and may be read from several goroutines at once.
type Sequence struct {
	files []file
	// ends[k] is the number of frames in files[:k+1].
	ends     []int
	shape    shape
	warnings []string
	open     cache
	channel  data.Channel
	// shape is that before the layout transposes it.
	layout Layout
	// kept, if not 0, bounds Len.
	kept    int
	leading bool
}

func (v Views) join(part facility.Part, inputs []string) (*Sequence, error) {
	if len(inputs) == 0 {
		return nil, errors.New("no input is named: give a file, a folder or a pattern")
	}
	s := &Sequence{channel: v.Channel, layout: v.Layout}
	var files []file
	for i, input := range inputs {
		found, err := v.expand(input, part)
		if err == nil {
			err = v.Layout.arrange(&found)
		}
		if err != nil {
			return nil, err
		}
		if i > 0 && found.shape != s.shape {
			return nil, fmt.Errorf("%s has %v pixels, but %s has %v: give frames of one shape", input, found.shape, inputs[0], s.shape)
		}
		s.shape = found.shape
		s.warnings = append(s.warnings, found.warnings...)
		files = append(files, found.files...)
	}
	if len(inputs) > 1 {
		var err error
		if files, _, err = v.without(Abridge(inputs), files); err != nil {
			return nil, err
		}
	}
	for _, f := range files {
		s.files, s.ends = append(s.files, f), append(s.ends, s.Len()+f.frames)
	}
	return s, nil
}

// Len returns the number of frames. A nil Sequence has none.
func (s *Sequence) Len() int {
	if s == nil || len(s.ends) == 0 {
		return 0
	}
	if s.kept > 0 {
		return min(s.kept, s.ends[len(s.ends)-1])
	}
	return s.ends[len(s.ends)-1]
}

// Rows returns the height of a frame.
func (s *Sequence) Rows() int { return s.frameShape().rows }

// Cols returns the width of a frame.
func (s *Sequence) Cols() int { return s.frameShape().cols }

func (s *Sequence) frameShape() shape {
	if s.layout.Transposed {
		return shape{s.shape.cols, s.shape.rows}
	}
	return s.shape
}

// Name says where frame i comes from: its path, and its place if that is a stack.
func (s *Sequence) Name(i int) string {
	f, index := s.locate(i)
	if f.frames == 1 {
		return f.path
	}
	return fmt.Sprintf("%s, frame %d of %d", f.path, index+1, f.frames)
}

// Frame reads frame i, counted from 0, into new memory.
func (s *Sequence) Frame(i int) (data.Frame, error) {
	frame, err := s.stored(i)
	if err != nil || !s.layout.Transposed {
		return frame, err
	}
	return transposed(frame), nil
}

// stored is frame i as the detector has it.
func (s *Sequence) stored(i int) (data.Frame, error) {
	if i < 0 || i >= s.Len() {
		return data.Frame{}, fmt.Errorf("there is no frame %d, only 0 to %d", i, s.Len()-1)
	}
	f, index := s.locate(i)
	if f.err != nil {
		return data.Frame{}, f.err
	}
	if f.reordered != nil {
		return f.reordered.frame(index, s.channel)
	}
	if f.held != nil {
		return data.Frame{Rows: f.shape.rows, Cols: f.shape.cols, Pix: slices.Clone(f.held[index].Pix)}, nil
	}
	if f.frames == 1 {
		stack, err := f.reopen()
		if err != nil {
			return data.Frame{}, err
		}
		defer func() { _ = stack.Close() }()
		return stack.ChannelFrame(0, s.channel)
	}
	held, err := s.open.acquire(f)
	if err != nil {
		return data.Frame{}, err
	}
	defer s.open.release(held)
	return held.stack.ChannelFrame(index, s.channel)
}

// Saturation returns the value at which the samples of frame i clip, or 0 if
// their type has no such value.
func (s *Sequence) Saturation(i int) float64 {
	f, _ := s.locate(i)
	return f.saturation
}

// Warnings are whole sentences on stray files and on doubtful formats.
func (s *Sequence) Warnings() []string {
	if s == nil {
		return nil
	}
	return slices.Clone(s.warnings)
}

// Close releases the stacks that are still open. It accepts a nil Sequence.
func (s *Sequence) Close() error {
	if s == nil {
		return nil
	}
	s.open.empty()
	for i := range s.files {
		if r := s.files[i].reordered; r != nil {
			r.close()
		}
	}
	return nil
}

func (s *Sequence) locate(i int) (f *file, index int) {
	k := sort.SearchInts(s.ends, i+1)
	return &s.files[k], i - s.ends[k] + s.files[k].frames
}
