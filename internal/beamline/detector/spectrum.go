package detector

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/psf"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	// A wide tile resolves the spectrum of a wider blur; a narrow one fits between more gaps.
	wideTile, narrowTile = 64, 32
	// leastTiles leaves most of the noise once the drift has been fitted, and
	// mostTiles gives the width to a few parts in 1000 from two flats.
	leastTiles, mostTiles = 6, 64
	// mostHoles is the share of a tile that may be filled in without colouring its noise.
	mostHoles = 0.02
	// firstWave is the fewest cycles per tile, along either axis, at which the
	// Hann window passes nothing of an offset or of stripes along the other.
	firstWave = 2
)

// A spectrometer sums the power spectra of tiles of the flats' residuals.
type spectrometer struct {
	side int
	hann []float64
	fft  *fft.Complex
	// tiles are those of the mean flat.
	tiles []tile
	// spare holds the waves of a residual for each of them.
	spare [][]complex128
	// power is per unit of level, and drift the part of it that follows the mean flat.
	power, drift []float64
	// samples counts the tiles in power, and flats the fits in drift.
	samples, flats int
	// inverseLevel sums 1/level over the samples.
	inverseLevel float64
}

// A tile is a square of a frame, windowed and transformed.
type tile struct {
	top, left int
	level     float64
	waves     []complex128
	// coarse is its power at all frequencies in use, and fine at the upper half.
	coarse, fine float64
}

// newSpectrometer returns nil if the flat has too few sound tiles.
func newSpectrometer(mean data.Frame) *spectrometer {
	for _, side := range []int{wideTile, narrowTile} {
		s := &spectrometer{side: side, fft: fft.NewComplex(side, side, 1), power: make([]float64, side*side), drift: make([]float64, side*side)}
		for i := range side {
			// This Hann window has a norm of 1.
			s.hann = append(s.hann, (1-math.Cos(2*math.Pi*float64(i)/float64(side)))/math.Sqrt(1.5*float64(side)))
		}
		if s.placeTiles(mean); len(s.tiles) >= leastTiles {
			return s
		}
	}
	return nil
}

// placeTiles overlaps tiles by half, which the window leaves almost independent.
func (s *spectrometer) placeTiles(mean data.Frame) {
	// Enough places are tried that a mask over most of the frame leaves mostTiles.
	const places = 24
	var sound []tile
	step, pix := s.side/2, make([]complex128, s.side*s.side)
	for _, row := range spread(max(mean.Rows/step-1, 0), places) {
		for _, col := range spread(max(mean.Cols/step-1, 0), places) {
			t := tile{top: row * step, left: col * step}
			if !s.cut(pix, mean, t) {
				continue
			}
			for i, down := range s.hann {
				for j, across := range s.hann {
					t.level += down * down * across * across * real(pix[i*s.side+j])
				}
			}
			if t.level > 0 {
				sound = append(sound, t)
			}
		}
	}
	for _, k := range spread(len(sound), mostTiles) {
		s.cut(pix, mean, sound[k])
		s.tiles, s.spare = append(s.tiles, s.transform(slices.Clone(pix), sound[k])), append(s.spare, make([]complex128, len(pix)))
	}
}

// cut copies a tile to pix, with its holes filled from their neighbours, and reports whether it could.
func (s *spectrometer) cut(pix []complex128, frame data.Frame, t tile) bool {
	holes := 0
	var buffer [8]float32
	for row := range s.side {
		start := (t.top+row)*frame.Cols + t.left
		for col, x := range frame.Pix[start:][:s.side] {
			value := float64(x)
			if !measured(x) {
				holes++
				around := neighbours(frame, start+col, &buffer)
				if len(around) == 0 || float64(holes) > mostHoles*float64(len(pix)) {
					return false
				}
				value = meanOf(around)
			}
			pix[row*s.side+col] = complex(value, 0)
		}
	}
	return true
}

// transform gives t the waves of pix, which it overwrites, scaled to a level of 1.
func (s *spectrometer) transform(pix []complex128, t tile) tile {
	for row, down := range s.hann {
		scale, line := down/math.Sqrt(t.level), pix[row*s.side:]
		for col, across := range s.hann {
			line[col] = complex(scale*across*real(line[col]), 0)
		}
	}
	s.fft.Forward(pix)
	t.waves, t.coarse, t.fine = pix, 0, 0
	for row := firstWave; row <= s.side-firstWave; row++ {
		// The other columns mirror these.
		for col := firstWave; col <= s.side/2; col++ {
			power := squared(pix[row*s.side+col])
			t.coarse += power
			if max(s.cycles(row), col) > s.side/4 {
				t.fine += power
			}
		}
	}
	return t
}

// cycles returns the frequency of a row of a tile's transform.
func (s *spectrometer) cycles(row int) int { return min(row, s.side-row) }

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// add takes in one flat's residual, given the flat's level relative to the
// mean's, and the share of its noise that the residual holds.
func (s *spectrometer) add(residual data.Frame, level, share float64) {
	// Noise alone seldom doubles a tile's power, but a cosmic ray or moving dust does.
	const disturbed = 2
	var own, means []tile
	var coarse, fine []float64
	for k, mean := range s.tiles {
		if s.cut(s.spare[k], residual, mean) {
			t := s.transform(s.spare[k], tile{level: mean.level * level * share})
			own, means, coarse, fine = append(own, t), append(means, mean), append(coarse, t.coarse), append(fine, t.fine)
		}
	}
	usualCoarse, usualFine := stats.Median(coarse), stats.Median(fine)
	var calm []int
	for k, t := range own {
		if t.coarse <= disturbed*usualCoarse && t.fine <= disturbed*usualFine {
			calm = append(calm, k)
		}
	}
	if len(calm) < leastTiles {
		return
	}
	s.samples, s.flats = s.samples+len(calm), s.flats+1
	for _, k := range calm {
		s.inverseLevel += share / own[k].level
	}
	// A moving beam multiplies each wave of the mean flat by one factor in all
	// tiles, which a regression over the tiles finds.
	for row := range s.side {
		for i := row*s.side + firstWave; i <= row*s.side+s.side/2; i++ {
			var cross complex128
			var pattern float64
			for _, k := range calm {
				s.power[i] += squared(own[k].waves[i])
				cross, pattern = cross+own[k].waves[i]*cmplx.Conj(means[k].waves[i]), pattern+squared(means[k].waves[i])
			}
			if pattern > 0 {
				s.drift[i] += squared(cross) / pattern
			}
		}
	}
}

// A ring is the frequencies of about one magnitude, and their mean power per unit of level.
type ring struct {
	// waves holds cycles per tile, down and across.
	waves [][2]int
	// moving counts the waves that were left out for drift.
	moving int
	power  float64
	// scatter is the relative standard error of power.
	scatter float64
}

// rings returns the noise power from low frequencies to high, without those at which the beam moves.
func (s *spectrometer) rings() []ring {
	const (
		// Drift that is a larger share of a wave's power leaves some behind when fitted.
		mostDrift = 0.15
		// A fit to noise alone seldom takes this many times its mean share.
		chance = 3
		// A beam that moves far averages out of the mean at some waves, and escapes
		// the fit there. So a ring goes whole if its moving waves exceed this share of the rest.
		mostMoving = 0.1
		// The window ties each wave to its neighbours, so that about this many count as one.
		tied = 4
	)
	if s.flats == 0 {
		return nil
	}
	all, free := make([]ring, s.side), float64(s.samples-s.flats)
	limit := mostDrift + chance*float64(s.flats)/float64(s.samples)
	for i, power := range s.power {
		down, across := s.cycles(i/s.side), i%s.side
		if down < firstWave || power == 0 {
			continue
		}
		r := &all[int(math.Round(math.Hypot(float64(down), float64(across))))]
		if s.drift[i] < limit*power {
			r.waves, r.power = append(r.waves, [2]int{down, across}), r.power+(power-s.drift[i])/free
		} else {
			r.moving++
		}
	}
	all = slices.DeleteFunc(all, func(r ring) bool { return !(r.power > 0) || float64(r.moving) > mostMoving*float64(len(r.waves)) })
	// The residuals sum to zero, so one of them adds nothing new.
	independent := free * float64(max(s.flats-1, 1)) / float64(s.flats)
	for k, r := range all {
		n := float64(len(r.waves))
		all[k].power, all[k].scatter = r.power/n, 1/math.Sqrt(max(n/tied, 1)*independent)
	}
	return all
}

// response returns the power that each ring would show for noise of variance 1 after a blur.
func (s *spectrometer) response(rings []ring, blur float64) []float64 {
	taps, axis := psf.Taps(blur), make([]float64, s.side/2+1)
	for lag := range min(len(taps), s.side) {
		weight := correlation(taps, lag) * correlation(s.hann, lag)
		if lag > 0 {
			weight *= 2
		}
		for k := range axis {
			axis[k] += weight * math.Cos(2*math.Pi*float64(k*lag)/float64(s.side))
		}
	}
	powers := make([]float64, len(rings))
	for k, r := range rings {
		for _, wave := range r.waves {
			powers[k] += axis[wave[0]] * axis[wave[1]] / float64(len(r.waves))
		}
	}
	return powers
}

// lowestResponse is the response at the lowest frequency that can be measured.
func (s *spectrometer) lowestResponse(blur float64) float64 {
	return s.response([]ring{{waves: [][2]int{{firstWave, firstWave}}}}, blur)[0]
}

func correlation[T float32 | float64](x []T, lag int) (sum float64) {
	for i, later := range x[lag:] {
		sum += float64(x[i]) * float64(later)
	}
	return sum
}
