package detector

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A series reads flats or darks through the window.
type series struct {
	frames     Frames
	window     window
	saturation float64
	// used lists the frames that count.
	used []int
	// mask is the user's, and dark is subtracted if it has pixels.
	mask []fault
	dark data.Frame
	// ceiling, once known, is the value from which each pixel is a zinger.
	ceiling []float32
	// lit is true for flats, and lenient is that of the Setup.
	lit, lenient bool
	// sketches holds one for each frame, by its index. It is nil if frames are not judged.
	sketches map[int][]float32
}

func (s *series) kind() string {
	if s.lit {
		return "flats"
	}
	return "darks"
}

func newSeries(frames Frames, w window, saturation float64, mask []fault) *series {
	s := &series{frames: frames, window: w, saturation: saturation, mask: mask}
	if frames != nil {
		for i := range frames.Len() {
			s.used = append(s.used, i)
		}
	}
	return s
}

// read returns the k-th frame in use.
func (s *series) read(ctx context.Context, k int) (screen, error) {
	if err := ctx.Err(); err != nil {
		return screen{}, err
	}
	index := s.used[k]
	raw, err := s.frames.Frame(index)
	if err != nil {
		return screen{}, err
	}
	cropped, err := s.window.crop(raw)
	if err != nil {
		return screen{}, fmt.Errorf("%s: %w", s.frames.Name(index), err)
	}
	saturation := s.frames.Saturation(index)
	if saturation == 0 || s.saturation > 0 && s.saturation < saturation {
		saturation = s.saturation
	}
	frame := newScreen(cropped, s.mask)
	frame.rejectOutOfRange(saturation, s.lit && !s.lenient)
	for i, d := range s.dark.Pix {
		frame.Pix[i] -= d
	}
	for i, top := range s.ceiling {
		if frame.Pix[i] >= top {
			frame.reject(i, hot)
		}
	}
	return frame, nil
}

// names lists the frames in use.
func (s *series) names() string { return s.list(s.used) }

func (s *series) list(indices []int) string {
	names := make([]string, len(indices))
	for k, i := range indices {
		names[k] = s.frames.Name(i)
	}
	return source.Abridge(names)
}

// drop stops using the frames with an odd level, and returns their names.
func (s *series) drop(levels []float64, odd func(level float64) bool) string {
	var kept, dropped []int
	for k, level := range levels {
		if odd(level) {
			dropped = append(dropped, s.used[k])
		} else {
			kept = append(kept, s.used[k])
		}
	}
	s.used = kept
	return s.list(dropped)
}

// spread picks at most limit of the numbers below n, evenly.
func spread(n, limit int) []int {
	picked := make([]int, min(n, limit))
	for k := range picked {
		picked[k] = k * n / len(picked)
	}
	return picked
}

// An average is the mean of a series, without zingers.
type average struct {
	screen
	// levels holds each frame's own mean.
	levels []float64
}

// average reads each frame once. A pixel is bad if it is in more than a fifth of them.
func (s *series) average(ctx context.Context) (average, error) {
	s.ceiling = nil
	size, n := s.window.Rows*s.window.Cols, len(s.used)
	sums, counts, reasons := make([]float64, size), make([]int32, size), make([]fault, size)
	peaks := slices.Repeat([]float32{float32(math.Inf(-1))}, size)
	mean := average{screen: newScreen(data.NewFrame(s.window.Rows, s.window.Cols), s.mask)}
	err := parallel.Ahead(n, func(k int) (screen, error) { return s.read(ctx, k) }, func(k int, frame screen) {
		for i, x := range frame.Pix {
			if measured(x) {
				sums[i], counts[i], peaks[i] = sums[i]+float64(x), counts[i]+1, max(peaks[i], x)
			} else {
				reasons[i] = max(frame.faults[i], masked)
			}
		}
		mean.levels = append(mean.levels, meanOf(frame.Pix))
		if l := newLattice(frame.Rows, frame.Cols); l.usable() && !s.lenient && s.sketches[s.used[k]] == nil {
			if s.sketches == nil {
				s.sketches = map[int][]float32{}
			}
			s.sketches[s.used[k]] = l.sketch(frame.Frame, 0, 0)
		}
	})
	if err != nil {
		return mean, err
	}
	excess := data.NewFrame(mean.Rows, mean.Cols)
	for i, count := range counts {
		mean.Pix[i] = float32(sums[i] / float64(count))
		if 5*int(count) < 4*n {
			mean.reject(i, reasons[i])
		}
		excess.Pix[i] = peaks[i] - mean.Pix[i]
	}
	// Drift raises the peaks of whole areas, and a zinger those of a few pixels.
	zingers := s.spikes(excess, measureGrain(excess))
	s.ceiling = slices.Repeat([]float32{float32(math.Inf(1))}, size)
	for _, i := range zingers {
		s.ceiling[i], mean.Pix[i] = peaks[i], float32((sums[i]-float64(peaks[i]))/float64(counts[i]-1))
	}
	return mean, nil
}

// refresh averages again if frames have been left out since mean was taken.
func (s *series) refresh(ctx context.Context, mean average) (average, error) {
	if len(mean.levels) == len(s.used) {
		return mean, nil
	}
	return s.average(ctx)
}

// spikes finds the hot pixels, clusters and tracks of a frame without fringes.
func (s *series) spikes(frame data.Frame, g grain) []int {
	bright, _ := outliers(frame, g, 0)
	if s.lenient {
		return bright
	}
	return append(bright, findHits(frame, data.Frame{}, g, false)...)
}

// meanOf is the mean of the measured pixels, or 0 if there are none.
func meanOf(pix []float32) float64 {
	sum, n := 0.0, 0
	for _, x := range pix {
		if measured(x) {
			sum, n = sum+float64(x), n+1
		}
	}
	return sum / float64(max(n, 1))
}
