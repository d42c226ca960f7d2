package facility

import (
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// A Scan is one series of frames in an open file.
type Scan struct {
	// Format names the layout for people, such as "HDF5 (NXtomo)".
	Format string
	Info   Info
	// Warnings do not name the file.
	Warnings []string
	frames   *stack
	// picks, if not nil, lists the frames of the stack that belong to the series.
	picks []int
	// marker is the value of a pixel that measured nothing, or 0.
	marker float32
	bad    []int32
	isMask bool
	// level, if not 0, is the value of every pixel.
	level float32
}

// Open finds the frames that member chooses: a dataset, an entry, a Part, or an
// entry and a Part with a colon between. By default they are the projections
// of the only scan, or else the only image dataset. Errors do not name the file.
func Open(file, member string) (*Scan, error) {
	f, err := hdf5.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m := parseMember(f, member)
	l, err := find(f, m)
	if err != nil {
		return nil, err
	}
	r := &reader{file: f, path: file, member: m, layout: l, scan: &Scan{Format: l.format, Warnings: l.notes}}
	if err := r.read(); err != nil {
		r.scan.Close()
		return nil, err
	}
	s := r.scan
	s.Info.Linked = slices.DeleteFunc(s.Info.Linked, func(other string) bool { return sameFile(file, other) })
	return s, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Describe returns what the HDF5 file records about the frames that member chooses.
func Describe(file, member string) (Info, error) {
	s, err := Open(file, member)
	if err != nil {
		return Info{}, err
	}
	defer s.Close()
	return s.Info, nil
}

// Choose returns the path that stands for a part, where a user gave input for
// it: "scan.h5:flats" for "scan.h5". Input that is no such scan stays as it is.
func Choose(input string, part Part) string {
	file, member := Split(input)
	if !isHDF5(file) {
		return input
	}
	f, err := hdf5.Open(file)
	if err != nil {
		return input
	}
	defer f.Close()
	m := parseMember(f, member)
	l, err := find(f, m)
	if err == nil && m.part == "" && (part == Mask && l.mask != "" || part != Mask && l.sorted) {
		return file + ":" + m.with(f, l, part)
	}
	return input
}

// MayBe reports whether an input is anything but a plain file of another format.
func MayBe(input string) bool {
	file, _ := Split(input)
	info, err := os.Stat(file)
	return err != nil || info.IsDir() || isHDF5(file)
}

func isHDF5(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return hdf5.Recognise(file)
}

// Shape returns the number of frames, which is at least 1, and their size.
func (s *Scan) Shape() (frames, rows, cols int) {
	if frames = s.frames.count; s.picks != nil {
		frames = len(s.picks)
	}
	return frames, s.frames.rows, s.frames.cols
}

// Type returns the class of the stored samples, and their size in bytes.
func (s *Scan) Type() (hdf5.Class, int) { return s.frames.parts[0].Class, s.frames.parts[0].Size }

// ReadFrame fills dst in row-major order, with NaN where the file says that a
// pixel measured nothing. It is safe for concurrent use.
func (s *Scan) ReadFrame(dst []float32, index int) error { return s.ReadChannel(dst, index, 0) }

// ReadChannel is ReadFrame for one of three colours, counted from 1. With 0, all must be equal.
func (s *Scan) ReadChannel(dst []float32, index, channel int) error {
	if s.picks != nil {
		index = s.picks[index]
	}
	if s.level != 0 {
		for i := range dst {
			dst[i] = s.level
		}
		return nil
	}
	if s.isMask {
		return s.frames.readMask(dst, index)
	}
	if err := s.frames.read(dst, index, channel); err != nil {
		return err
	}
	nan := float32(math.NaN())
	if s.marker != 0 {
		for i, x := range dst {
			if x == s.marker {
				dst[i] = nan
			}
		}
	}
	for _, i := range s.bad {
		dst[i] = nan
	}
	return nil
}

// Close releases the file.
func (s *Scan) Close() { s.frames.close() }

func (s *Scan) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
