package result

import (
	"io"
	"path/filepath"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

const beamAmplitudeStem, beamPhaseStem = "beam_amplitude.", "beam_phase."

// BeamNames lists the files that may hold the beam's wave.
func BeamNames() (names []string) {
	for _, format := range []options.Format{options.NPY, options.TIFF} {
		names = append(names, beamAmplitudeStem+string(format), beamPhaseStem+string(format))
	}
	return names
}

// BeamFiles returns the wave's amplitude and phase, each with a frame per distance. Without a wave there are none.
func BeamFiles(beams []holo.Wave, format options.Format, pixelSize float64) []File {
	if len(beams) == 0 {
		return nil
	}
	var amplitudes, phases []data.Frame
	for _, beam := range beams {
		amplitudes, phases = append(amplitudes, beam.Amplitude), append(phases, beam.Phase)
	}
	file := func(stem string, frames []data.Frame) File {
		name := stem + string(format)
		if format == options.TIFF {
			return File{Name: name, Write: func(w io.Writer) error { return data.WriteTIFFPages(w, frames, pixelSize) }}
		}
		return NPY(name, frames...)
	}
	return []File{file(beamAmplitudeStem, amplitudes), file(beamPhaseStem, phases)}
}

func loadBeams(dir string, distances int) ([]holo.Wave, error) {
	amplitudes, err := readStack(filepath.Join(dir, beamAmplitudeStem+string(options.NPY)), distances)
	if err != nil {
		return nil, err
	}
	phases, err := readStack(filepath.Join(dir, beamPhaseStem+string(options.NPY)), distances)
	if err != nil {
		return nil, err
	}
	beams := make([]holo.Wave, distances)
	for i := range beams {
		beams[i] = holo.Wave{Amplitude: amplitudes[i], Phase: phases[i]}
	}
	return beams, nil
}
