// Package data reads and writes detector frames and stacks of them.
//
// A file's format is recognised by its content, whatever its name. Samples of
// every type become float32, with no scaling.
package data

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"

	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/system/memory"
)

var (
	// ErrMalformed marks a file that is empty, truncated or breaks its format's rules.
	ErrMalformed = raster.ErrMalformed
	// ErrUnsupported marks a file that may be sound, but is in a form that is not read.
	ErrUnsupported = raster.ErrUnsupported
)

// Stack is an open file of one or more frames of one size. Frames are read on
// demand, and may be read from several goroutines at once. A Stack comes from
// [Open]: on any other, methods return an error if they can, and otherwise panic.
type Stack struct {
	file   *os.File
	source content
	closed atomic.Bool
}

var errNotOpened = errors.New("data: this Stack has no file; get one from Open, and check its error")

func (s *Stack) opened() bool { return s != nil && s.file != nil }

func (s *Stack) content() content {
	if !s.opened() {
		panic(errNotOpened)
	}
	return s.source
}

// Open reads a file's headers and checks that it holds all that they claim. It
// keeps no pixels, so colour and damage inside compressed data may show only in
// [Stack.Frame]. A path such as "scan.npz:flat" picks one array of an NPZ file,
// and "scan.h5:/a/b" one dataset of an HDF5 file. An NXtomo or Data Exchange scan
// gives its projections, or with ":flats" or ":darks" those. HDF5 needs the
// system's libhdf5, without which the error is an [ErrUnsupported].
//
// Use [errors.Is] to tell [fs.ErrNotExist], [ErrMalformed] and [ErrUnsupported]
// apart.
func Open(path string) (*Stack, error) {
	path, member := facility.Split(path)
	// Opening a named pipe would wait for a writer, so look first.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fileError(path, err)
	case info.IsDir():
		return nil, fileError(path, errors.New("is a folder; name an image file in it"))
	case !info.Mode().IsRegular():
		return nil, fileError(path, errors.New("is a pipe or device; save the image to a file first"))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	source, err := recogniseFile(file, uint64(info.Size()), member)
	if err != nil {
		_ = file.Close()
		return nil, fileError(path, err)
	}
	return &Stack{file: file, source: source}, nil
}

// Format names the file's format for people, such as "TIFF" or "gzipped EDF".
func (s *Stack) Format() string { return s.content().format }

// SampleType names the type of the stored samples as NumPy does, such as "uint16".
func (s *Stack) SampleType() string { return s.content().Type().String() }

// Len returns the number of frames, which is at least 1.
func (s *Stack) Len() int { return s.content().Shape().Frames }

// Rows returns the height of a frame.
func (s *Stack) Rows() int { return s.content().Shape().Rows }

// Cols returns the width of a frame.
func (s *Stack) Cols() int { return s.content().Shape().Cols }

// Saturation returns the largest value of the file's integer sample type, or 0
// if its samples are floats. Pixels at that value are delivered as they are,
// except in uint32, where 2³²−1 marks a detector's gaps and becomes NaN.
func (s *Stack) Saturation() float64 {
	if packed, ok := s.content().Source.(interface{ Largest() float64 }); ok {
		return packed.Largest()
	}
	return s.source.Type().Largest()
}

// Warnings returns reasons to distrust the file's values, such as lossy
// compression. They do not name the file.
func (s *Stack) Warnings() []string { return slices.Clone(s.content().warnings) }

// Frame reads frame i, counted from 0, into new memory. It is safe for
// concurrent use.
func (s *Stack) Frame(i int) (Frame, error) { return s.ChannelFrame(i, "") }

// ChannelFrame is [Stack.Frame] for one channel of a colour image. A grey image
// is the same in every channel.
func (s *Stack) ChannelFrame(i int, channel Channel) (Frame, error) {
	switch {
	case !s.opened():
		return Frame{}, errNotOpened
	case s.closed.Load():
		return Frame{}, fmt.Errorf("%s: %w; read its frames before Close", s.file.Name(), fs.ErrClosed)
	case i < 0 || i >= s.Len():
		return Frame{}, fmt.Errorf("%s: has no frame %d, only 0 to %d", s.file.Name(), i, s.Len()-1)
	}
	if err := checkRoom(s.Rows(), s.Cols(), memory.Available); err != nil {
		return Frame{}, fileError(s.file.Name(), err)
	}
	frame := NewFrame(s.Rows(), s.Cols())
	if err := s.source.read(frame.Pix, i, channel); err != nil {
		return Frame{}, fileError(s.file.Name(), err)
	}
	return frame, nil
}

// ReverseAxes makes an array in Fortran order count its frames along the last axis, which is
// quick to read, and its columns along the first. It reports false, and does nothing,
// for any other stack. It must not be called while frames are read.
func (s *Stack) ReverseAxes() bool {
	array, ok := s.content().Source.(interface{ Reversed() raster.Source })
	if !ok || array.Reversed() == nil {
		return false
	}
	s.source.Source = array.Reversed()
	return true
}

// Close releases the file. Frames already read stay valid.
func (s *Stack) Close() error {
	if !s.opened() {
		return errNotOpened
	}
	if again := s.closed.Swap(true); !again && s.source.release != nil {
		s.source.release()
	}
	return s.file.Close()
}

// ReadFrame reads a file that holds exactly one frame.
func ReadFrame(path string) (Frame, error) {
	stack, err := Open(path)
	if err != nil {
		return Frame{}, err
	}
	defer func() { _ = stack.Close() }()
	if stack.Len() != 1 {
		return Frame{}, fmt.Errorf("%s: holds %d frames of %d × %d where one is expected; save the one you want as its own file",
			path, stack.Len(), stack.Rows(), stack.Cols())
	}
	return stack.Frame(0)
}

// checkRoom refuses a frame whose allocation would end the process. For frames
// of a usual size, asking the system would take longer than reading them.
func checkRoom(rows, cols int, available func() (uint64, bool)) error {
	const mebibyte, usualBytes = 1 << 20, 32 << 20
	need := 4 * uint64(rows) * uint64(cols)
	if need <= usualBytes {
		return nil
	}
	if room, known := available(); known && need > room {
		return fmt.Errorf("a frame of %d × %d needs %d MiB of memory, but %d MiB are available; crop or bin it",
			rows, cols, need/mebibyte, room/mebibyte)
	}
	return nil
}

// fileError names the file once.
func fileError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
