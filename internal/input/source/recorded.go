package source

import (
	"slices"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// Angles returns the rotation angle of each frame in degrees, or nil unless
// the files record them all.
func (s *Sequence) Angles() []float64 {
	var angles []float64
	for _, f := range s.files {
		if f.info == nil || len(f.info.Angles) < f.frames {
			return nil
		}
		angles = append(angles, f.info.Angles[:f.frames]...)
	}
	return angles
}

// Geometry returns the set-up that the file of frame i records, if any.
func (s *Sequence) Geometry(i int) facility.Geometry {
	if f, _ := s.locate(i); f.info != nil {
		return f.info.Geometry
	}
	return facility.Geometry{}
}

// Flips returns how the first file says that its detector mirrors the image.
func (s *Sequence) Flips() facility.Flips {
	if info := s.files[0].info; info != nil {
		return s.layout.flips(info.Flips)
	}
	return facility.Flips{}
}

// Recorded returns the inputs that name the flats or darks which the
// sequence's own files hold.
func (s *Sequence) Recorded(part facility.Part) (inputs []string) {
	for _, f := range s.files {
		if f.info != nil && f.info.Members[part] != "" {
			path, _ := facility.Split(f.path)
			inputs = append(inputs, path+":"+f.info.Members[part])
		}
	}
	return inputs
}

// FlatPositions returns, for each of the recorded flats, the number of the
// sequence's frames that were taken before it.
func (s *Sequence) FlatPositions() (positions []int) {
	for k, f := range s.files {
		if f.info != nil {
			for _, position := range f.info.FlatPositions {
				positions = append(positions, s.ends[k]-f.frames+position)
			}
		}
	}
	return positions
}

// Paths lists the files that hold the frames, in order, each followed by those
// that it links to. They are plain paths, without the name of an array.
func (s *Sequence) Paths() []string {
	paths := make([]string, 0, len(s.files))
	for _, f := range s.files {
		if f.held != nil {
			continue
		}
		path, _ := facility.Split(f.path)
		paths = append(paths, path)
		if f.info != nil {
			paths = append(paths, f.info.Linked...)
		}
	}
	return slices.Clip(paths)
}
