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

func (j *job) beams() []beamWave { return j.levels[0].measured.beams }

// seekWave returns the wave, among those that the flats allow, under which a first look explains the holograms best.
func (s *search) seekWave(ctx context.Context, from *trial) ([]beamWave, error) {
	if s.wave != nil {
		return s.wave, nil
	}
	if from == nil {
		h := s.simplest()
		h.flat, h.light, h.material = FlatIntensity, EvenLight, PurePhase
		var err error
		from = &trial{job: s.under(h, 0, nil)}
		if from.scene, err = from.job.look(ctx, nil); err != nil {
			return nil, err
		}
	}
	search, err := from.job.newBeamSearch(from.scene)
	if err != nil {
		return nil, err
	}
	// Mirrors and lenses mostly shift the phase.
	const phaseOverAbsorption = 3
	search.try(ctx, probe.Guess{Ratio: phaseOverAbsorption})
	search.try(ctx, probe.Guess{Ratio: phaseOverAbsorption, Stripes: true})
	if s.asked.Flat == FlatWave || search.least < from.scene.deviance {
		search.refine(ctx)
	}
	s.wave = search.beams
	return s.wave, search.err
}

// confirmWave scores a wave again on the next level, if it is about to replace the intensity. Binning
// misplaces a specimen's sharp edges, and the slopes of a made-up wave can move their fringes back.
// This comes before the search goes on, as the material would be chosen under that wave.
func (s *search) confirmWave(ctx context.Context, t *trial) error {
	plain := s.best
	if t.hypothesis.flat != FlatWave || plain.hypothesis.flat != FlatIntensity || len(s.levels) == 1 || !s.settings.adapts() {
		return nil
	}
	if lead := s.scoreOf(plain) - s.scoreOf(t); !(lead > 0 && lead < nearIfSimpler) {
		return nil
	}
	var costs [2]float64
	for i, rival := range []*trial{plain, t} {
		j := *rival.job // A fitted β/δ would move in the trial's own levels.
		j.levels = slices.Clone(j.levels)
		fine, err := j.refine(ctx, rival.track, j.first(), rival.estimate)
		if err != nil {
			return err
		}
		costs[i] = fine.cost(1)
	}
	// A wave that holds keeps its first score, with which those of later trials compare.
	again := *t
	if again.cost = plain.cost + costs[1] - costs[0]; s.scoreOf(&again) >= s.scoreOf(plain) {
		t.cost = again.cost
	}
	return nil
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
	// least is the deviance under the best wave.
	least float64
	best  probe.Guess
	beams []beamWave
	err   error
}

func (j *job) newBeamSearch(without scene) (*beamSearch, error) {
	// The wave is smooth, so the level next to the coarsest holds it, unless its fringes are too narrow.
	index := j.first()
	for j.levels[index].setup.Transport {
		index--
	}
	l := j.levels[index]
	s := &beamSearch{job: j, grid: l.grid(), picture: without.picture, least: math.Inf(1)}
	for k, flat := range j.flatsOn(l) {
		f, err := probe.NewFlat(flat, l.measured.counts[k], l.setup, k, s.grid)
		if err != nil {
			return nil, err
		}
		s.flats = append(s.flats, f)
	}
	return s, nil
}

func (s *beamSearch) deviance(ctx context.Context, beams []beamWave) float64 {
	if s.err != nil {
		return math.NaN()
	}
	l := s.coarsest()
	l.measured.beams, l.setup.Transport = beams, false
	f, err := s.lookAgain(ctx, l, s.picture)
	if s.err = err; err != nil {
		return math.NaN()
	}
	return f.deviance()
}

// try reports whether a guess is clearly the best so far.
func (s *beamSearch) try(ctx context.Context, guess probe.Guess) bool {
	// A smooth flat hardly shows the ratio, and smaller gains would lead it anywhere.
	const leastGain = 0.005
	var beams []beamWave
	for _, flat := range s.flats {
		beams = append(beams, beamWave{flat.Wave(guess), s.grid})
	}
	deviance := s.deviance(ctx, beams)
	if !(deviance < (1-leastGain)*s.least) {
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
