package source

import "github.com/phaseret/phaseret/internal/format/facility"

// Stage returns what the first file records for tomography, with each
// translation that all files record.
func (s *Sequence) Stage() (stage facility.Stage) {
	if info := s.files[0].info; info != nil {
		stage = info.Stage
	}
	for axis := range stage.Translations {
		var joined []float64
		for _, f := range s.files {
			if f.info == nil || len(f.info.Stage.Translations[axis]) < f.frames {
				joined = nil
				break
			}
			joined = append(joined, f.info.Stage.Translations[axis][:f.frames]...)
		}
		stage.Translations[axis] = joined
	}
	if s.layout.Transposed {
		return stage.Transposed()
	}
	return stage
}
