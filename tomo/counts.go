package tomo

import (
	"context"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/poisson"
)

// A level is the scan's counts on one grid.
type level struct {
	grid
	// layout packs a frame into a data vector.
	layout *fresnel.Operator
	// views has an exposure for each distance, and flats the stations of each distance.
	views  [][]exposure
	flats  [][]station
	angles []float64
	// room holds the counts and the flats of this member's exposures.
	room []float32
	// omitted marks the views that add nothing to the fit.
	omitted []bool
	// photons is the count per binned pixel in the empty beam.
	photons float64
	// steepness is the mean square of the contrast's slope across a view, less that of the noise.
	steepness float64
}

// An exposure is the counts of one hologram, as data vectors. Of another member's it has only the summary.
type exposure struct {
	exposureSummary
	// counts includes the background. light is the flat, and 0 where nothing is measured.
	counts, light []float32
	likelihood    *poisson.Likelihood
}

type exposureSummary struct {
	// background is the variance of the read noise.
	background float32
	// total is the sum of the photons. level is the beam's count per unbinned pixel, or 0 if that is fitted.
	total, level float64
	// blank is the divergence of a model with no specimen.
	blank    float64
	measured int
}

// divergence adds the background to a model of the photons.
func (e exposure) divergence(model []float32) float64 {
	if e.background > 0 {
		for i := range model {
			model[i] += e.background
		}
	}
	return e.likelihood.Value(model)
}

func (e exposure) deviance(divergence float64) float64 {
	return 2 * divergence / float64(max(1, e.measured))
}

func newLevel(g grid, angles []float64, photons float64, s *store) (level, error) {
	// The layout depends on the frame alone, and the least grid costs least.
	layout, err := fresnel.NewOperator(fresnel.Setup{Rows: g.setup.Rows, Cols: g.setup.Cols, Numbers: []fresnel.Number{fresnel.Isotropic(1)}, Padding: 1, Threads: 1})
	if err != nil {
		return level{}, err
	}
	n, _ := layout.Dims()
	l := level{
		grid: g, layout: layout, angles: angles, photons: photons * float64(g.bin*g.bin),
		views: make([][]exposure, len(angles)), omitted: make([]bool, len(angles)), flats: make([][]station, len(g.setup.Numbers)),
	}
	l.room = s.floats(2 * n * l.ownViews().count() * len(g.setup.Numbers))
	for view := range l.views {
		l.views[view] = make([]exposure, len(g.setup.Numbers))
	}
	return l, nil
}

func (l level) ownViews() interval { return l.viewsOf(len(l.views))(l.me) }

// complete follows the exposing of this member's views.
func (l *level) complete() {
	l.pool(l.viewsOf(len(l.views)), func(c *codec, view int) {
		for k := range l.views[view] {
			values(c, &l.views[view][k].exposureSummary)
		}
	})
	l.measureSteepness()
}

func (l level) packed(frame data.Frame) []float32 {
	n, _ := l.layout.Dims()
	vector := kernel.Alloc(n)
	l.layout.Pack(vector, 0, frame.Pix, 0)
	return vector
}

func (l level) unpacked(vector []float32) data.Frame {
	frame := data.NewFrame(l.setup.Rows, l.setup.Cols)
	l.layout.Unpack(frame.Pix, 0, vector)
	return frame
}

// expose sets an exposure of one of this member's views.
func (l level) expose(view, distance int, pic picture, background float32, beamLevel float64) {
	n, _ := l.layout.Dims()
	room := l.room[2*n*((view-l.ownViews().from)*len(l.setup.Numbers)+distance):]
	e := exposure{counts: room[:n], light: room[n : 2*n], exposureSummary: exposureSummary{background: background, level: beamLevel}}
	l.layout.Pack(e.counts, 0, pic.photons.Pix, 0)
	l.layout.Pack(e.light, 0, pic.light.Pix, 0)
	for i, light := range e.light {
		if e.total += float64(e.counts[i]); light > 0 {
			e.counts[i] = max(0, e.counts[i]+background)
		} else {
			e.counts[i] = poisson.Unmeasured
		}
	}
	e.total, e.likelihood = max(e.total, 0), poisson.NewLikelihood(e.counts, poisson.Weighting{}, 1)
	blank := make([]float32, len(e.light))
	kernel.Combine(blank, e.light, e.light, float32(e.total/max(kernel.SumAbs(e.light), 1)), 0)
	// A likelihood holds on to its last model, so this one is not kept.
	e.blank, e.likelihood = e.divergence(blank), poisson.NewLikelihood(e.counts, poisson.Weighting{}, 1)
	e.measured = e.likelihood.Measured()
	l.views[view][distance] = e
}

// picture undoes expose.
func (l level) picture(view, distance int) picture {
	e := l.views[view][distance]
	pic := picture{l.unpacked(e.counts), l.unpacked(e.light)}
	for i, count := range pic.photons.Pix {
		if pic.photons.Pix[i] = 0; count >= 0 {
			pic.photons.Pix[i] = count - e.background
		}
	}
	return pic
}

// readLevels reads this member's views once, and returns the levels from the detector's pixels to the coarsest that a half acquisition would need.
func (j *job) readLevels(ctx context.Context) (levels []level, err error) {
	for bin := 1; bin <= 2 || 2*levels[len(levels)-1].setup.Cols > coarsestColumns; bin *= 2 {
		l, err := newLevel(newGrid(j.detector, bin, extent{}, j.team), j.angles, j.survey.photons, &j.store)
		if err != nil {
			return nil, err
		}
		levels = append(levels, l)
	}
	if err := j.readFlats(levels); err != nil {
		return nil, err
	}
	empty, own := j.emptyPixels(), levels[0].ownViews()
	err = j.each(ctx, own.count(), func(i int) error {
		view := own.from + i
		p, err := j.view(ctx, view)
		if err != nil {
			return err
		}
		noise := p.ReadNoise / j.survey.gain
		for k := range p.Holograms {
			pic := j.picture(p, k)
			beamLevel := pic.levelIn(empty)
			for i, l := range levels {
				if i > 0 {
					pic = pic.halved()
				}
				l.expose(view, k, pic, float32(noise*noise)*float32(l.bin*l.bin), beamLevel)
			}
		}
		return nil
	})
	for i := 0; i < len(levels) && err == nil; i++ {
		levels[i].complete()
	}
	return levels, err
}

func (j *job) readFlats(levels []level) error {
	for i, flat := range j.problem.Flats {
		if !j.isLikeAView(flat.Frames) || !(flat.Count > 0) || i > 0 && !(flat.At > j.problem.Flats[i-1].At) {
			return fmt.Errorf("flat %d is not like a view, has no count or is out of order: give one frame for each distance, in the order of the scan", i)
		}
		for k, frame := range flat.Frames {
			pic := newPicture(frame, frame, 1, 0)
			for _, l := range levels {
				l.flats[k], pic = append(l.flats[k], station{flat.At, flat.Count, l.packed(pic.light)}), pic.halved()
			}
		}
	}
	return nil
}

func (l *level) measureSteepness() {
	const samples = 9
	all, sample := make([]float64, len(l.views)), func(i int) int { return i * len(l.views) / samples }
	for i := range samples {
		if view := sample(i); l.ownViews().has(view) {
			all[view] = l.steepnessOf(view)
		}
	}
	l.pool(l.viewsOf(len(all)), func(c *codec, view int) { values(c, &all[view]) })
	var sampled []float64
	for i := range samples {
		sampled = append(sampled, all[sample(i)])
	}
	// The median passes over a view that has lost the beam.
	l.steepness = stats.Median(sampled)
}

func (l level) steepnessOf(view int) (sum float64) {
	for k := range l.setup.Numbers {
		c, squares := l.picture(view, k).contrast().Pix, 0.0
		for i := range c[1:] {
			squares += float64((c[i+1] - c[i]) * (c[i+1] - c[i]))
		}
		sum += max(0, squares/float64(len(c))-2/l.photons)
	}
	return sum / float64(len(l.setup.Numbers))
}

// dose is the photons that a binned pixel has counted over all views and distances. Of a half acquisition each view shows a part.
func (l level) dose() float64 {
	return l.photons * float64(len(l.views)*len(l.setup.Numbers)*l.setup.Cols) / float64(l.shown)
}

// information is the dose times the squared contrast of fine detail, which is low close to the specimen.
// The noise of a voxel goes as its inverse root.
func (l level) information() float64 {
	const fine = 0.25 // cycles per pixel
	phase, absorption := l.setup.Response()
	contrast := min(phase*math.Pi*fine*fine/leastNumber(l.setup)+math.Abs(absorption), max(1, math.Abs(absorption)))
	return l.dose() * contrast * contrast
}
