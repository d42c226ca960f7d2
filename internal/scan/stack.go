package scan

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"unsafe"

	"github.com/phaseret/phaseret/internal/hdf5"
)

// The limits are on the pixels of a frame, and on the frames of a scan.
const maxPixels, maxFrames = 1 << 30, 1 << 24

// A stack is the frames of one or more datasets, joined.
type stack struct {
	parts []*hdf5.Dataset
	// ends[k] is the number of frames in parts[:k+1].
	ends              []int
	count, rows, cols int
	files             []string
}

// frameAxis returns the axis of the rows. Those before it count the frames.
func frameAxis(dims []uint64) int {
	if n := len(dims); n > 2 && dims[n-1] == 1 {
		return n - 3
	}
	return len(dims) - 2
}

// measure returns the shape of a dataset as frames.
func measure(d *hdf5.Dataset) (frames, rows, cols int, err error) {
	if !d.IsReal() || len(d.Dims) < 2 {
		return 0, 0, 0, fmt.Errorf("%s, of shape %v, is no image or stack of real numbers: name another dataset", d.Name, d.Dims)
	}
	axis, count := frameAxis(d.Dims), 1.0
	for _, n := range d.Dims[:axis] {
		count *= float64(n)
	}
	if pixels := float64(d.Dims[axis]) * float64(d.Dims[axis+1]); pixels == 0 || pixels > maxPixels || count > maxFrames {
		return 0, 0, 0, fmt.Errorf("%s has the shape %v, but the limits are 1 to %d pixels a frame and %d frames", d.Name, d.Dims, maxPixels, maxFrames)
	}
	return int(count), int(d.Dims[axis]), int(d.Dims[axis+1]), nil
}

func openStack(f *hdf5.File, names ...string) (*stack, error) {
	s := &stack{}
	for _, name := range names {
		if err := s.add(f, name); err != nil {
			s.close()
			return nil, err
		}
	}
	if s.count == 0 {
		s.close()
		return nil, fmt.Errorf("%s holds no frames: the scan may have been aborted", names[0])
	}
	return s, nil
}

func (s *stack) add(f *hdf5.File, name string) error {
	d, err := f.Dataset(name)
	if err != nil {
		return err
	}
	s.parts = append(s.parts, d)
	files, err := d.Verify()
	if err != nil {
		return err
	}
	frames, rows, cols, err := measure(d)
	if err != nil {
		return err
	}
	if first := s.parts[0]; d != first && (rows != s.rows || cols != s.cols || d.Class != first.Class || d.Size != first.Size) {
		return fmt.Errorf("%s and %s differ in the size or type of their frames: name one of them", first.Name, name)
	}
	s.count, s.rows, s.cols = s.count+frames, rows, cols
	s.ends, s.files = append(s.ends, s.count), append(s.files, files...)
	return nil
}

// locate returns the block that is frame index.
func (s *stack) locate(index int) (d *hdf5.Dataset, start, extent []uint64) {
	k := sort.SearchInts(s.ends, index+1)
	if k > 0 {
		index -= s.ends[k-1]
	}
	d = s.parts[k]
	start, extent = make([]uint64, len(d.Dims)), slices.Clone(d.Dims)
	rest := uint64(index)
	for axis := frameAxis(d.Dims) - 1; axis >= 0; axis-- {
		start[axis], extent[axis], rest = rest%d.Dims[axis], 1, rest/d.Dims[axis]
	}
	return d, start, extent
}

func (s *stack) read(dst []float32, index int) error {
	d, start, extent := s.locate(index)
	if d.Class != hdf5.Unsigned || d.Size != 4 {
		return hdf5.Read(d, dst, start, extent)
	}
	// float32 cannot tell the mark of a gap from the counts just below it.
	counts := unsafe.Slice((*uint32)(unsafe.Pointer(&dst[0])), len(dst))
	if err := hdf5.Read(d, counts, start, extent); err != nil {
		return err
	}
	for i, count := range counts {
		if dst[i] = float32(count); count == math.MaxUint32 {
			dst[i] = float32(math.NaN())
		}
	}
	return nil
}

// readMask gives 1 where the low half of a pixel_mask is set. The high half only informs.
func (s *stack) readMask(dst []float32, index int) error {
	d, start, extent := s.locate(index)
	flags := make([]float64, len(dst))
	if err := hdf5.Read(d, flags, start, extent); err != nil {
		return err
	}
	for i, x := range flags {
		dst[i] = float32(min(uint16(int64(x)), 1))
	}
	return nil
}

func (s *stack) close() {
	if s != nil {
		for _, d := range s.parts {
			d.Close()
		}
	}
}
