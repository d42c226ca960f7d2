package tomo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// surveyedViews are spread over the scan.
const surveyedViews = 4

// A survey is what a few views show when each is solved alone.
type survey struct {
	// gain is in units of a hologram per photon, and photons is the count per pixel in the empty beam.
	gain, photons float64
	// sign is that of most views.
	sign    holo.Sign
	samples []*holo.Result
	// otherRatio is 0, or the β/δ that a view shows if that is far from the given one. ratioIsOpen reports a fitted one that no fringe bears out.
	otherRatio  float64
	ratioIsOpen bool
}

func (j *job) viewSettings() holo.Settings {
	s := j.settings
	return holo.Settings{Method: s.Method, Material: s.Material, Sign: s.Sign, Photons: s.Photons, Flat: holo.FlatIntensity, Threads: 1}
}

// nearest returns the first hologram of a view alone, as the others may not be in register with it yet.
func (j *job) nearest(ctx context.Context, index int) (holo.Problem, error) {
	p, err := j.view(ctx, index)
	if err == nil {
		p.Holograms, p.Fresnel, p.Flats = p.Holograms[:1], p.Fresnel[:1], p.Flats[:min(1, len(p.Flats))]
	}
	return p, err
}

// surveyViews finds the scale of the counts and, unless it is given, the material.
func (j *job) surveyViews(ctx context.Context) error {
	const count = surveyedViews
	views, faults := len(j.problem.Angles), make([]error, count)
	samples := make([]*holo.Result, count)
	err := j.each(ctx, count, func(i int) error {
		index := (2*i + 1) * views / (2 * count)
		p, err := j.nearest(ctx, index)
		if err != nil {
			return err
		}
		if samples[i], faults[i] = holo.Reconstruct(ctx, p, j.viewSettings()); faults[i] != nil {
			faults[i] = fmt.Errorf("view %d: %w", index, faults[i])
		}
		return ctx.Err()
	})
	if samples = slices.DeleteFunc(samples, func(r *holo.Result) bool { return r == nil }); err != nil || len(samples) == 0 {
		return cmp.Or(err, faults[0])
	}
	median := func(of func(*holo.Result) float64) float64 {
		var values []float64
		for _, r := range samples {
			values = append(values, of(r))
		}
		return stats.Median(values)
	}
	j.survey = survey{
		samples: samples, sign: cmp.Or(j.settings.Sign, holo.Positive),
		gain: median(func(r *holo.Result) float64 { return r.Gain }), photons: median(func(r *holo.Result) float64 { return r.Photons }),
	}
	if j.survey.most(func(r *holo.Result) bool { return r.Sign == holo.Negative }) {
		j.survey.sign = holo.Negative
	}
	j.contrast = median(contrastOf)
	if j.detector.BetaDelta != 0 {
		return j.checkRatio(ctx)
	}
	const holographic = 0.1
	j.detector.BetaDelta = median(ratioOf)
	j.survey.ratioIsOpen = j.detector.BetaDelta != 0 && leastNumber(j.detector) >= holographic
	return nil
}

// contrastOf returns the root mean square of the contrast that a view's phase predicts.
func contrastOf(r *holo.Result) float64 {
	values := make([]float64, len(r.Model[0].Pix))
	for i, x := range r.Model[0].Pix {
		values[i] = float64(x)
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return deviation / mean
}

// checkRatio solves one view without the given β/δ.
func (j *job) checkRatio(ctx context.Context) error {
	// Closer than the first Fresnel number no fringe shows the ratio. It is found to well within the factor far.
	const largestNumber, far = 2, 2
	given := j.detector.BetaDelta
	if j.settings.Method != holo.IRNM || math.IsInf(given, 1) || leastNumber(j.detector) > largestNumber {
		return nil
	}
	p, err := j.nearest(ctx, len(j.problem.Angles)/2)
	if err != nil {
		return err
	}
	settings := j.viewSettings()
	p.BetaDelta, settings.Material, settings.Sign, settings.Checked, settings.Threads = 0, holo.AutoMaterial, j.survey.sign, true, j.settings.Threads
	// Absorption that is weak beside the refraction of a specimen as wide as the frame does little to the density.
	refraction := math.Pi / (leastNumber(j.detector) * float64(j.detector.Cols*j.detector.Cols))
	if r, err := holo.Reconstruct(ctx, p, settings); err == nil {
		if found, told := math.Abs(ratioOf(r))+refraction, math.Abs(given)+refraction; ratioOf(r) != 0 && max(found/told, told/found) > far {
			j.survey.otherRatio = ratioOf(r)
		}
	}
	return ctx.Err()
}

// ratioOf returns a view's β/δ, or the mean one of several materials.
func ratioOf(r *holo.Result) float64 {
	if !r.Absorbing {
		return r.BetaDelta
	}
	for _, h := range r.Hypotheses {
		if h.Material == holo.OneMaterial && h.Sign == r.Sign {
			return h.BetaDelta
		}
	}
	return 0
}

// most reports whether more than half of the samples are so.
func (s survey) most(so func(*holo.Result) bool) bool {
	count := 0
	for _, r := range s.samples {
		if so(r) {
			count++
		}
	}
	return 2*count > len(s.samples)
}
