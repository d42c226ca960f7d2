package source

import (
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
)

// Keep leaves out all frames after the first n. With 0 it keeps all.
func (s *Sequence) Keep(n int) { s.kept = n }

// KeepLeadingReferences leaves out of Recorded and FlatPositions what a scan
// that is still being written may not have yet: the flats after its first view,
// and the flats and darks of its further files.
func (s *Sequence) KeepLeadingReferences() {
	for k := range s.files {
		if s.files[k].info == nil {
			continue
		}
		info := *s.files[k].info
		info.FlatPositions = slices.DeleteFunc(slices.Clone(info.FlatPositions), func(at int) bool { return k > 0 || at > 0 })
		members := map[facility.Part]string{}
		if k == 0 {
			members[facility.Darks] = info.Members[facility.Darks]
		}
		if len(info.FlatPositions) > 0 {
			members[facility.Flats] = info.Members[facility.Flats]
		}
		info.Members, s.files[k].info, s.files[k].followed = members, &info, true
	}
	s.leading = true
}

// HasLeadingReferences reports that KeepLeadingReferences was called.
func (s *Sequence) HasLeadingReferences() bool { return s.leading }

// Origin returns the file of frame i, and whether a writer has it open.
func (s *Sequence) Origin(i int) (path string, growing bool) {
	f, _ := s.locate(i)
	path, _ = facility.Split(f.path)
	return path, f.info != nil && f.info.Growing
}

// IsProvisional reports that a warning is on the state of one of the HDF5 files,
// such as missing frames or angles, which its writer may yet change.
func (s *Sequence) IsProvisional(warning string) bool {
	return slices.ContainsFunc(s.files, func(f file) bool {
		if f.info == nil {
			return false
		}
		path, _ := facility.Split(f.path)
		return strings.HasPrefix(warning, f.path+": ") || strings.HasPrefix(warning, path+": ")
	})
}
