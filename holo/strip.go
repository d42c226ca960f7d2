package holo

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/psf"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// mirroredSide is the height to which a strip is mirrored. In less, the
// solver could not tell the specimen from the beam above and below it.
const mirroredSide = smallestSide

// A strip is the shape of a frame with fewer than minSide rows or columns.
type strip struct{ rows, cols int }

// solvedSide returns the length at which a side of a frame is solved.
func solvedSide(side int) int {
	if side > 0 && side < minSide {
		return mirroredSide
	}
	return side
}

// reconstruct solves a strip as part of a specimen that goes on in mirror
// images on either side, which is all that so few rows can tell.
func (s strip) reconstruct(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	if p.Gain == 0 && settings.Photons == 0 {
		p.Gain = s.gain(p)
	}
	// The copies share the strip's photons, or its noise would pass for signal.
	copies := mirroredSide / float64(min(s.rows, s.cols))
	p.Gain, p.ReadNoise = p.Gain*copies, p.ReadNoise*math.Sqrt(copies)
	if settings.Photons > 0 {
		settings.Photons = max(settings.Photons/copies, minPhotons)
	}
	r, err := reconstruct(ctx, p.reshaped(s.mirrored), settings, copies)
	if err != nil {
		return nil, err
	}
	r.divideCounts(1 / copies)
	r.Phase, r.Absorption = s.cropped(r.Phase), s.cropped(r.Absorption)
	r.Counts, r.Model = eachFrame(r.Counts, s.cropped), eachFrame(r.Model, s.cropped)
	for i, beam := range r.Beams {
		r.Beams[i] = Wave{Amplitude: s.cropped(beam.Amplitude), Phase: s.cropped(beam.Phase)}
	}
	if !math.IsInf(p.BetaDelta, 1) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("A frame of %d × %d pixels is too narrow to show the fringes across it. "+
			"The phase holds only if the specimen goes on unchanged beyond the long edges, as a fibre does.", s.rows, s.cols))
	}
	return r, nil
}

func (p Problem) reshaped(reshape func(data.Frame) data.Frame) Problem {
	p.Holograms, p.Flats = eachFrame(p.Holograms, reshape), eachFrame(p.Flats, reshape)
	if p.Support.Pix != nil {
		p.Support = reshape(p.Support)
	}
	return p
}

func eachFrame(frames []data.Frame, change func(data.Frame) data.Frame) []data.Frame {
	changed := slices.Clone(frames)
	for i, frame := range frames {
		changed[i] = change(frame)
	}
	return changed
}

// margins are the rows above and the columns left of the strip in its mirrored frame.
func (s strip) margins() (top, left int) {
	return (solvedSide(s.rows) - s.rows) / 2, (solvedSide(s.cols) - s.cols) / 2
}

func (s strip) mirrored(frame data.Frame) data.Frame {
	reflect := func(i, n int) int {
		i = (i%(2*n) + 2*n) % (2 * n)
		return min(i, 2*n-1-i)
	}
	top, left := s.margins()
	return sampled(solvedSide(s.rows), solvedSide(s.cols), func(row, col int) float32 {
		return frame.Row(reflect(row-top, s.rows))[reflect(col-left, s.cols)]
	})
}

func (s strip) cropped(frame data.Frame) data.Frame {
	if frame.Pix == nil {
		return frame
	}
	top, left := s.margins()
	return sampled(s.rows, s.cols, func(row, col int) float32 { return frame.Row(top + row)[left+col] })
}

// fourthDifference passes little but noise.
var fourthDifference = []float64{1, -4, 6, -4, 1}

// gain measures the noise along the strip, since mirror images share theirs and
// hide it from estimateNoise.
func (s strip) gain(p Problem) float64 {
	// The median of a squared normal deviate.
	const medianSquare = 0.455
	// A noise-free strip gets the count at which a pixel grid's own error shows.
	const noiseFree = 1e6
	step, length := 1, s.cols
	if s.rows > s.cols {
		step, length = s.cols, s.rows
	}
	var gains, values []float64
	for k, frame := range p.Holograms {
		for start := range frame.Pix {
			if start/step%length+len(fourthDifference) > length {
				continue
			}
			var rough, variance float64
			for j, weight := range fourthDifference {
				i := start + j*step
				if p.Flats != nil {
					weight /= float64(p.Flats[k].Pix[i])
				}
				rough, variance = rough+weight*float64(frame.Pix[i]), variance+weight*weight*float64(frame.Pix[i])
			}
			if g := rough * rough / variance; g >= 0 && !math.IsInf(g, 0) {
				gains, values = append(gains, g), append(values, float64(frame.Pix[start]))
			}
		}
	}
	if len(gains) == 0 {
		return 1 // there is nothing to measure, so take the values for counts
	}
	return max(stats.Median(gains)/medianSquare/roughNoise(p), stats.Median(values)/noiseFree)
}

// roughNoise is to the fourth difference along a line what finestNoise is to estimateNoise.
func roughNoise(p Problem) float64 {
	if p.NoiseBlur == 0 {
		return 1
	}
	taps, across := psf.Taps(p.NoiseBlur), 0.0
	along := make([]float64, len(taps)+len(fourthDifference)-1)
	for i, tap := range taps {
		across += float64(tap * tap)
		floats.AddScaled(along[i:i+len(fourthDifference)], float64(tap), fourthDifference)
	}
	return across*floats.Dot(along, along)/floats.Dot(fourthDifference, fourthDifference) + p.WhiteNoise
}

func sampled(rows, cols int, at func(row, col int) float32) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = at(i/cols, i%cols)
	}
	return frame
}
