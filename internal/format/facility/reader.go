package facility

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// A reader fills a Scan from the places that a layout names.
type reader struct {
	file *hdf5.File
	path string
	layout
	member member
	scan   *Scan
	found  Geometry
	// The keys list these many frames and projections, which an aborted scan falls short of.
	plannedFrames, plannedViews int
}

// The values of an image_key.
const alignmentKey, projectionKey, flatKey, darkKey, invalidKey = -1, 0, 1, 2, 3

func (r *reader) read() (err error) {
	s, part := r.scan, cmp.Or(r.member.part, Projections)
	names := r.frames
	if part == Darks && r.level() > 0 {
		s.level, s.picks = float32(r.level()), []int{0}
	} else if part == Mask || part != Projections && r.keys == "" {
		names = map[Part][]string{Flats: r.flats, Darks: r.darks, Mask: listOf(r.mask)}[part]
	}
	if len(names) == 0 {
		return r.lacks(part)
	}
	if s.frames, err = openStack(r.file, names...); err != nil {
		return err
	}
	s.Info.Linked = slices.Compact(s.frames.files)
	if s.isMask = part == Mask; s.isMask {
		return nil
	}
	s.Warnings = append(s.Warnings, s.frames.warnings...)
	if s.Info.Growing = s.frames.growing; s.Info.Growing {
		s.warnf(InWriting)
	}
	if part == Projections || r.keys == "" {
		s.Warnings = append(s.Warnings, s.frames.shortfalls...)
	}
	if r.keys != "" {
		err = r.sortByKeys(part)
	} else if part == Projections {
		r.countCalibration()
	}
	if err == nil && part == Projections {
		err = r.describe()
	}
	if err != nil {
		return err
	}
	return r.readInvalid()
}

func (r *reader) describe() error {
	info := &r.scan.Info
	info.Stage = r.stage()
	info.Stage.Half = info.Stage.Half || r.half
	info.Geometry, info.Flips, info.DarkLevel, info.Members = r.geometry(), r.flips(), r.level(), map[Part]string{}
	for part, has := range map[Part]bool{Flats: len(info.FlatPositions) > 0, Darks: info.Darks > 0 || info.DarkLevel > 0} {
		if has {
			info.Members[part] = r.member.with(r.file, r.layout, part)
		}
	}
	return r.readAngles()
}

// level returns the dark level of a scan without darks, or 0.
func (r *reader) level() float64 {
	if r.darkLevel == "" || r.keys != "" || len(r.darks) > 0 && r.count(r.darks[0]) > 0 {
		return 0
	}
	if level := number(r.file, r.darkLevel); level > 0 && level <= math.MaxFloat32 {
		return level
	}
	return 0
}

func (r *reader) lacks(part Part) error {
	if r.scan.Info.Growing {
		return fmt.Errorf("%s has no %s yet, and its writer has not closed it", r.entry, part)
	}
	if part == Projections {
		return fmt.Errorf("%s has no projections: add %q or %q to the file's name for its other frames", r.entry, ":"+Flats, ":"+Darks)
	}
	return fmt.Errorf("%s has no %s: name another file or a dataset or, if its projections are such frames, add %q to the file's name", r.entry, part, ":"+Projections)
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
	return values, cmp.Or(d.Attribute("units"), d.Attribute("unit"), r.units[name]), err
}

// readKeys accepts the keys of an aborted scan, and of one whose writer has yet to store the last.
func (r *reader) readKeys(name string) ([]float64, error) {
	keys, _, err := r.numbers(name)
	if count := r.scan.frames.count; err == nil && len(keys) < count && !r.scan.Info.Growing {
		return nil, fmt.Errorf("%s has %d entries for %d frames, so flats cannot be told from projections: complete it, or name other keys with --hdf5-keys",
			name, len(keys), count)
	}
	return keys, err
}

// sortByKeys picks the frames of one part. Alignment and invalid frames belong to none.
func (r *reader) sortByKeys(part Part) error {
	keys, err := r.readKeys(r.keys)
	if err != nil {
		return err
	}
	control, err := r.readKeys(cmp.Or(r.control, r.keys))
	if err != nil {
		return err
	}
	picks, info, stored := map[Part][]int{}, &r.scan.Info, r.scan.frames.count
	r.plannedFrames = len(keys)
	for i, key := range keys[:min(len(keys), len(control))] {
		switch {
		case key == alignmentKey || key == invalidKey || control[i] == alignmentKey || control[i] == invalidKey:
		case key == projectionKey:
			if r.plannedViews++; i < stored {
				picks[Projections] = append(picks[Projections], i)
			}
		case i >= stored:
		case key == flatKey:
			picks[Flats], info.FlatPositions = append(picks[Flats], i), append(info.FlatPositions, len(picks[Projections]))
		case key == darkKey:
			picks[Darks], info.Darks = append(picks[Darks], i), info.Darks+1
		default:
			return fmt.Errorf("%s is %g for frame %d, but must be 0 (projection), 1 (flat), 2 (dark) or 3 (invalid)", r.keys, key, i)
		}
	}
	if len(keys) > stored && part == Projections && !info.Growing {
		r.scan.warnf("%s has %d entries for %d frames: the scan is taken as stopped early, and %d of its %d projections are missing",
			r.keys, len(keys), stored, r.plannedViews-len(picks[Projections]), r.plannedViews)
	}
	if r.scan.picks = picks[part]; r.scan.picks == nil {
		return r.lacks(part)
	}
	return nil
}

// countCalibration notes the flats and darks that have datasets of their own.
func (r *reader) countCalibration() {
	info, views := &r.scan.Info, r.scan.frames
	for _, name := range r.darks {
		info.Darks += r.count(name)
	}
	for k, name := range r.flats {
		position := 0
		if r.flatsAfter != nil && r.flatsAfter[k] > 0 {
			position = views.ends[r.flatsAfter[k]-1]
		}
		info.FlatPositions = append(info.FlatPositions, slices.Repeat([]int{position}, r.count(name))...)
	}
	flats := info.FlatPositions
	if r.flatMode == "both" && len(flats)%2 == 0 {
		for i := len(flats) / 2; i < len(flats); i++ {
			flats[i] = views.count
		}
	}
	if len(r.flats) == 1 && r.detector != "" {
		// NXtomophase numbers all frames in the order of their taking.
		ofViews, _, _ := r.numbers(path.Join(r.detector, "sequence_number"))
		ofFlats, _, _ := r.numbers(path.Join(path.Dir(r.flats[0]), "sequence_number"))
		if len(ofViews) == views.count && len(ofFlats) == len(flats) && slices.IsSorted(ofViews) && slices.IsSorted(ofFlats) {
			for i, n := range ofFlats {
				flats[i], _ = slices.BinarySearch(ofViews, n)
			}
		}
	}
}

// count returns the number of frames in a dataset. One that cannot be opened
// counts as 1, so that its error shows unless a flag replaces it.
func (r *reader) count(name string) int {
	s := &stack{}
	defer s.close()
	if err := s.add(r.file, name); err != nil && !slices.Contains(dimsOf(r.file, name), 0) {
		return 1
	}
	return s.count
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
