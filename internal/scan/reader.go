package scan

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/hdf5"
)

// A reader fills a Scan from the places that a layout names.
type reader struct {
	file *hdf5.File
	path string
	layout
	scan *Scan
}

func (r *reader) read(part Part) (err error) {
	s, part := r.scan, cmp.Or(part, Projections)
	names := r.frames
	if part == Mask || part != Projections && r.keys == "" {
		names = []string{map[Part]string{Flats: r.flats, Darks: r.darks, Mask: r.mask}[part]}
	}
	if names[0] == "" {
		return r.lacks(part)
	}
	if s.frames, err = openStack(r.file, names...); err != nil {
		return err
	}
	s.Info.Linked = s.frames.files
	if s.isMask = part == Mask; s.isMask {
		return nil
	}
	if dims := s.frames.parts[0].Dims; len(slices.DeleteFunc(slices.Clone(dims[:frameAxis(dims)]), func(n uint64) bool { return n == 1 })) > 1 {
		s.warnf("%s has the shape %v, and is read as one series with the last axis before the rows running fastest", names[0], dims)
	}
	if r.keys != "" {
		err = r.sortByKeys(part)
	} else if part == Projections {
		err = r.countCalibration()
	}
	if err != nil {
		return err
	}
	if part == Projections {
		r.readAngles()
		s.Info.Stage = r.stage()
		s.Info.Geometry = r.geometry()
		s.Info.Members = map[Part]string{}
		for part, count := range map[Part]int{Flats: len(s.Info.FlatPositions), Darks: s.Info.Darks} {
			if count > 0 {
				s.Info.Members[part] = withPart(r.file, r.entry, part)
			}
		}
	}
	return r.readInvalid()
}

func (r *reader) lacks(part Part) error {
	if part == Projections {
		return fmt.Errorf("%s has no projections: add %q or %q to the file's name for its other frames", r.entry, ":"+Flats, ":"+Darks)
	}
	return fmt.Errorf("%s has no %s: name another file or a dataset, or add %q to the file's name to take those", r.entry, part, ":"+Projections)
}

// numbers reads a list, and its unit if it has one.
func (r *reader) numbers(name string) (values []float64, unit string, err error) {
	d, err := r.file.Dataset(name)
	if err != nil {
		return nil, "", err
	}
	defer d.Close()
	if values, err = d.Numbers(); err == nil && d.Class == hdf5.Float && d.Size == 4 {
		for i, x := range values {
			values[i] = asTyped(x)
		}
	}
	return values, cmp.Or(d.Attribute("units"), d.Attribute("unit")), err
}

func (r *reader) readKeys(name string) ([]float64, error) {
	keys, _, err := r.numbers(name)
	if count := r.scan.frames.count; err == nil && len(keys) != count {
		return nil, fmt.Errorf("%s has %d entries for %d frames, so the scan may have been aborted; add %q to the file's name to read all frames as they are",
			name, len(keys), count, ":"+r.frames[0])
	}
	return keys, err
}

// sortByKeys picks the frames of one part. Alignment and invalid frames belong to none.
func (r *reader) sortByKeys(part Part) error {
	const alignment, projection, flat, dark, invalid = -1, 0, 1, 2, 3
	keys, err := r.readKeys(r.keys)
	if err != nil {
		return err
	}
	control, err := r.readKeys(cmp.Or(r.control, r.keys))
	if err != nil {
		return err
	}
	picks, info := map[Part][]int{}, &r.scan.Info
	for i, key := range keys {
		switch {
		case key == alignment || key == invalid || control[i] == alignment || control[i] == invalid:
		case key == projection:
			picks[Projections] = append(picks[Projections], i)
		case key == flat:
			picks[Flats], info.FlatPositions = append(picks[Flats], i), append(info.FlatPositions, len(picks[Projections]))
		case key == dark:
			picks[Darks], info.Darks = append(picks[Darks], i), info.Darks+1
		default:
			return fmt.Errorf("%s is %g for frame %d, but must be 0 (projection), 1 (flat), 2 (dark) or 3 (invalid)", r.keys, key, i)
		}
	}
	if r.scan.picks = picks[part]; r.scan.picks == nil {
		return r.lacks(part)
	}
	return nil
}

// countCalibration notes the flats and darks that have datasets of their own.
func (r *reader) countCalibration() error {
	info := &r.scan.Info
	flats := r.count(r.flats)
	info.FlatPositions, info.Darks = make([]int, flats), r.count(r.darks)
	// Data Exchange has no order of frames, but tomoscan records when it took the flats.
	mode := first(r.file, path.Dir(r.entry), "process/acquisition/flat_fields/flat_field_mode")
	if mode == "" || flats%2 != 0 {
		return nil
	}
	d, err := r.file.Dataset(mode)
	if err != nil {
		return err
	}
	defer d.Close()
	if strings.EqualFold(d.Text(), "both") {
		for i := flats / 2; i < flats; i++ {
			info.FlatPositions[i] = r.scan.frames.count
		}
	}
	return nil
}

// count returns the number of frames in a dataset. One that cannot be opened
// counts as 1, so that its error shows unless a flag replaces it.
func (r *reader) count(name string) int {
	if name == "" {
		return 0
	}
	d, err := r.file.Dataset(name)
	if err != nil {
		return 1
	}
	defer d.Close()
	frames, _, _, err := measure(d)
	if err != nil && !slices.Contains(d.Dims, 0) {
		return 1
	}
	return frames
}

// readInvalid finds what marks the pixels that measured nothing.
func (r *reader) readInvalid() error {
	s := r.scan
	if class, size := s.Type(); r.marksInvalid && class != hdf5.Float {
		depth := float64(8 * size)
		if r.depth != "" {
			if stated, _, err := r.numbers(r.depth); err == nil && stated[0] >= 1 {
				depth = min(depth, stated[0])
			}
		}
		s.marker = float32(math.Exp2(depth) - 1)
	}
	if r.mask == "" || r.mask == r.frames[0] {
		return nil
	}
	mask, err := openStack(r.file, r.mask)
	if err != nil {
		return err
	}
	defer mask.close()
	if mask.rows != s.frames.rows || mask.cols != s.frames.cols {
		s.warnf("%s has %d × %d pixels, unlike the frames, and is not used", r.mask, mask.rows, mask.cols)
		return nil
	}
	flags := make([]float32, mask.rows*mask.cols)
	if err := mask.readMask(flags, 0); err != nil {
		return err
	}
	for i, flag := range flags {
		if flag != 0 {
			s.bad = append(s.bad, int32(i))
		}
	}
	s.Info.Linked = append(s.Info.Linked, mask.files...)
	return nil
}
