package holo

import (
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/holo/internal/probe"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A beamWave is the phase and the absorption of the wave that falls on the specimen.
type beamWave = estimate

// chooseBeam gives the levels the wave, among those that the flats allow, under
// which a survey explains the holograms best. That may be none.
func (j *job) chooseBeam(ctx context.Context) error {
	const (
		// A flat with less contrast than this displaces no fringe.
		faint = 0.01
		// Unless it is asked for, the wave must leave this share of the deviance.
		closer = 0.95
	)
	forced, detector := j.settings.Flat == FlatWave, j.levels[0]
	if j.settings.Flat == FlatIntensity || detector.measured.flats == nil || detector.setup.Transport {
		return nil
	}
	if !forced && !slices.ContainsFunc(j.flatsOn(j.coarsest()), func(flat data.Frame) bool { return spread(flat) > faint }) {
		return nil
	}
	search, err := j.newBeamSearch(ctx)
	if err != nil {
		return err
	}
	// Mirrors and lenses mostly shift the phase.
	const phaseOverAbsorption = 3
	search.try(ctx, probe.Guess{Ratio: phaseOverAbsorption})
	search.try(ctx, probe.Guess{Ratio: phaseOverAbsorption, Stripes: true})
	if search.err == nil && (forced || search.least < closer*search.without) {
		search.refine(ctx)
	} else {
		search.beams = nil
	}
	j.setBeams(search.beams)
	return search.err
}

// flatsOn averages the flats over a level's pixels. Its own flats also say how much of each pixel is measured.
func (j *job) flatsOn(l level) (flats []data.Frame) {
	for _, flat := range j.levels[0].measured.flats {
		flats = append(flats, estimate{flat.Pix, j.levels[0].grid().Bare()}.on(l.grid().Bare(), l.setup.Threads).phase())
	}
	return flats
}

// A beamSearch compares guesses. Once it has an error, its methods do nothing.
type beamSearch struct {
	*job
	flats []*probe.Flat
	grid  grid.Grid
	// picture is the survey without a wave, from which each trial starts.
	picture data.Frame
	// without and least are the deviances under no wave and under the best.
	without, least float64
	best           probe.Guess
	beams          []beamWave
	err            error
}

func (j *job) newBeamSearch(ctx context.Context) (*beamSearch, error) {
	// The wave is smooth, so the level next to the coarsest holds it, unless its fringes are too narrow.
	index := j.first()
	for j.levels[index].setup.Transport {
		index--
	}
	l := j.levels[index]
	s := &beamSearch{job: j, grid: l.grid(), least: math.Inf(1)}
	for k, flat := range j.flatsOn(l) {
		f, err := probe.NewFlat(flat, l.measured.counts[k], l.setup, k, s.grid)
		if err != nil {
			return nil, err
		}
		s.flats = append(s.flats, f)
	}
	found, err := j.look(ctx, nil)
	s.picture, s.err = found.picture, err
	s.without = s.deviance(ctx, nil)
	return s, s.err
}

func (s *beamSearch) deviance(ctx context.Context, beams []beamWave) float64 {
	if s.err != nil {
		return math.NaN()
	}
	l := s.coarsest()
	l.measured.beams, l.setup.Transport = beams, false
	f, err := s.resurvey(ctx, l, s.picture)
	if s.err = err; err != nil {
		return math.NaN()
	}
	return f.deviance()
}

// try reports whether a guess is the best so far.
func (s *beamSearch) try(ctx context.Context, guess probe.Guess) bool {
	var beams []beamWave
	for _, flat := range s.flats {
		beams = append(beams, beamWave{flat.Wave(guess), s.grid})
	}
	deviance := s.deviance(ctx, beams)
	if !(deviance < s.least) {
		return false
	}
	s.least, s.best, s.beams = deviance, guess, beams
	return true
}

// refine varies the correlation and then the ratio, each in the direction that helps.
func (s *beamSearch) refine(ctx context.Context) {
	// On the way from an optic, its phase errors grow into an amplitude that resembles them.
	const correlated, ratioStep, mostSteps = 0.95, 1.5, 4
	for _, sign := range [...]float64{1, -1} {
		if s.try(ctx, probe.Guess{Ratio: s.best.Ratio, Correlation: sign * correlated, Stripes: s.best.Stripes}) {
			break
		}
	}
	for _, factor := range [...]float64{ratioStep, 1 / ratioStep} {
		steps := 0
		for steps < mostSteps && s.try(ctx, probe.Guess{Ratio: factor * s.best.Ratio, Correlation: s.best.Correlation, Stripes: s.best.Stripes}) {
			steps++
		}
		if steps > 0 {
			return
		}
	}
}

func (j *job) setBeams(beams []beamWave) {
	for i := range j.levels {
		j.levels[i].measured.beams = beams
	}
}

// addBeams leaves in the view's flat only what the waves do not explain, which belongs to the camera.
func (v *view) addBeams() {
	for _, beam := range v.measured.beams {
		e := beam.on(v.grid, v.setup.Threads)
		v.AddBeam(e.image(0), e.image(1))
	}
	v.beamed = kernel.Alloc(len(v.flat))
	v.Operator.Linearize(v.beamed, v.blank())
	const darkest = 0.01
	for i, intensity := range v.beamed {
		v.beamed[i] = max(intensity, darkest)
		v.flat[i] /= v.beamed[i]
	}
}

func (v *view) waves() (waves []Wave) {
	for _, beam := range v.measured.beams {
		e := beam.on(v.grid.Bare(), v.setup.Threads)
		w := Wave{Phase: e.phase(), Amplitude: scaled(e.grid.Crop(e.image(1)), -1)}
		kernel.Exp(w.Amplitude.Pix, w.Amplitude.Pix)
		waves = append(waves, w)
	}
	return waves
}
