package facility

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"sort"
	"unsafe"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// The limits are on the pixels of a frame, and on the frames of a scan.
const maxPixels, maxFrames = 1 << 30, 1 << 24

// InWriting is the warning on a file that is not closed. It concerns all the file's members.
const InWriting = "its writer is still at work or was stopped, so only the frames stored so far are read"

// A stack is the frames of one or more datasets, joined.
type stack struct {
	parts []block
	// ends[k] is the number of frames in parts[:k+1].
	ends              []int
	count, rows, cols int
	files, warnings   []string
	// growing says that a writer has one of the files open.
	growing bool
	// shortfalls tell of frames that were set aside but are not stored.
	shortfalls []string
}

// A block is a dataset and the meaning of its axes. Those not named here count the frames.
type block struct {
	*hdf5.Dataset
	rowAxis, colAxis int
	// channels is the length of the last axis if that holds colours, and otherwise 0.
	channels int
}

// arrange finds the axes of an image or stack.
func arrange(f *hdf5.File, d *hdf5.Dataset) block {
	const colours = 3
	n := len(d.Dims)
	axes := axesOf(f, d.Name)
	if group := path.Dir(d.Name); len(axes) == 0 && f.Attribute(group, "signal") == path.Base(d.Name) {
		axes = axesOf(f, group)
	}
	turning := slices.IndexFunc(axes, angleName.MatchString)
	switch stated := n == 3 && len(axes) == 3; {
	case stated && turning == 1:
		return block{d, 0, 2, 0}
	case stated && turning == 2:
		return block{d, 0, 1, 0}
	case n > 2 && (d.Dims[n-1] == 1 || d.Dims[n-1] == colours && d.Dims[n-2] > colours && d.Dims[n-3] > colours && (!stated || turning < 0)):
		return block{d, n - 3, n - 2, int(d.Dims[n-1])}
	}
	return block{d, n - 2, n - 1, 0}
}

// frameAxes lists the axes that count the frames, the slowest first.
func (b block) frameAxes() (axes []int) {
	for axis := range len(b.Dims) - min(b.channels, 1) {
		if axis != b.rowAxis && axis != b.colAxis {
			axes = append(axes, axis)
		}
	}
	return axes
}

// measure returns the shape as frames.
func (b block) measure() (frames, rows, cols int, err error) {
	if !b.IsReal() || len(b.Dims) < 2 {
		return 0, 0, 0, fmt.Errorf("%s, of shape %v, is no image or stack of real numbers: name another dataset", b.Name, b.Dims)
	}
	count := 1.0
	for _, axis := range b.frameAxes() {
		count *= float64(b.Dims[axis])
	}
	if pixels := float64(b.Dims[b.rowAxis]) * float64(b.Dims[b.colAxis]); pixels == 0 || pixels > maxPixels || count > maxFrames {
		return 0, 0, 0, fmt.Errorf("%s has the shape %v, but the limits are 1 to %d pixels a frame and %d frames", b.Name, b.Dims, maxPixels, maxFrames)
	}
	return int(count), int(b.Dims[b.rowAxis]), int(b.Dims[b.colAxis]), nil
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
	b := arrange(f, d)
	s.parts = append(s.parts, b)
	files, err := d.Verify()
	if err != nil {
		return err
	}
	s.growing = s.growing || slices.ContainsFunc(files, hdf5.InWriting)
	frames, rows, cols, err := b.measure()
	if err != nil {
		return err
	}
	if b.rowAxis > 0 && frames > 0 {
		if written := d.Written(); written < d.Dims[0] {
			stored := frames / int(d.Dims[0]) * int(written)
			state := "were never written"
			if s.growing {
				state = "are not stored yet"
			}
			s.shortfalls = append(s.shortfalls, fmt.Sprintf("the last %d of the %d frames in %s %s, and are left out", frames-stored, frames, name, state))
			frames = stored
		}
	}
	if long := slices.DeleteFunc(b.frameAxes(), func(axis int) bool { return d.Dims[axis] == 1 }); len(long) > 1 && len(s.parts) == 1 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s has the shape %v, and is read as one series with the last axis before the rows running fastest", name, d.Dims))
	}
	if first := s.parts[0]; d != first.Dataset && (rows != s.rows || cols != s.cols || d.Class != first.Class || d.Size != first.Size) {
		return fmt.Errorf("%s and %s differ in the size or type of their frames: name one of them", first.Name, name)
	}
	s.count, s.rows, s.cols = s.count+frames, rows, cols
	s.ends, s.files = append(s.ends, s.count), append(s.files, files...)
	return nil
}

// locate returns where frame index lies. Of several colours it takes the first.
func (s *stack) locate(index int) (d block, start, extent []uint64) {
	k := sort.SearchInts(s.ends, index+1)
	if k > 0 {
		index -= s.ends[k-1]
	}
	d = s.parts[k]
	start, extent = make([]uint64, len(d.Dims)), slices.Clone(d.Dims)
	rest := uint64(index)
	if d.channels > 0 {
		extent[len(extent)-1] = 1
	}
	for _, axis := range slices.Backward(d.frameAxes()) {
		start[axis], extent[axis], rest = rest%d.Dims[axis], 1, rest/d.Dims[axis]
	}
	return d, start, extent
}

func (s *stack) read(dst []float32, index, channel int) error {
	b, start, extent := s.locate(index)
	if channel > 0 && b.channels > 1 {
		start[len(start)-1] = uint64(channel - 1)
		return readCounts(b.Dataset, dst, start, extent)
	}
	if err := readCounts(b.Dataset, dst, start, extent); err != nil || b.channels < 2 {
		return err
	}
	other := make([]float32, len(dst))
	for range b.channels - 1 {
		start[len(start)-1]++
		if err := readCounts(b.Dataset, other, start, extent); err != nil {
			return err
		}
		for i, x := range other {
			if cmp.Compare(x, dst[i]) != 0 {
				return fmt.Errorf("%s is in colour: its channels differ at row %d, column %d; choose one with --channel red, green or blue", b.Name, i/s.cols, i%s.cols)
			}
		}
	}
	return nil
}

func readCounts(d *hdf5.Dataset, dst []float32, start, extent []uint64) error {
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
	if err := hdf5.Read(d.Dataset, flags, start, extent); err != nil {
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
