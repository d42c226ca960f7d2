// Package align brings the holograms of several distances onto the pixel grid
// of the first: to its magnification, and to its position.
package align

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
)

// Options describe how the holograms differ, apart from their fringes.
type Options struct {
	// PixelSizes holds the pixel size of each hologram in the plane of the
	// sample, in any one unit. Nil means that they are equal.
	PixelSizes []float64
	// Register finds the shifts. Without it the frames' centres are taken to coincide.
	Register bool
	// Guide is zero for a view on its own.
	Guide Guide
	// Sign is that of the object's phase, as in holo.Settings.
	Sign holo.Sign
	// Threads limits the cores used. The result does not depend on it.
	Threads int
}

// Shift is how far the object lies from its place in the first hologram, in
// pixels of the first hologram, once both are scaled about their centres.
type Shift struct {
	Down, Across float64
	// Applied is false if the shift was too small or too uncertain to act on.
	Applied bool
}

// Result is a problem whose holograms share one grid.
type Result struct {
	// Problem shares with the input the frames that needed no change.
	Problem holo.Problem
	// Shifts has one entry per hologram, of which the first is zero. It is nil
	// if nothing was registered.
	Shifts []Shift
	// Warnings are whole sentences for the user.
	Warnings []string
}

// Align resamples the holograms and flats of p. Each Fresnel number of p is per
// pixel of its own hologram, and those of the result are per pixel of the
// first. What a distance does not cover is unmeasured. A single hologram comes
// back as it is, and p is never changed.
func Align(ctx context.Context, p holo.Problem, options Options) (Result, error) {
	if len(p.Holograms) < 2 {
		return Result{Problem: p}, nil
	}
	if err := excerpt.Check(p); err != nil {
		return Result{}, err
	}
	places, err := placements(len(p.Holograms), options.PixelSizes)
	if err != nil {
		return Result{}, err
	}
	result := Result{Problem: p}
	result.Problem.Fresnel = make([]fresnel.Number, len(places))
	for k, place := range places {
		area := place.scale * place.scale
		result.Problem.Fresnel[k] = fresnel.Number{X: p.Fresnel[k].X * area, Y: p.Fresnel[k].Y * area}
	}
	if options.Guide.Known != nil || options.Guide.Course != nil {
		if err := result.follow(ctx, p, places, options); err != nil {
			return Result{}, err
		}
	} else if options.Register {
		if err := result.register(ctx, places, options); err != nil {
			return Result{}, err
		}
	}
	if slices.ContainsFunc(places, placement.moves) {
		err = result.resample(ctx, p, places, options.Threads)
	}
	return result, err
}

func (p placement) moves() bool { return p != placement{scale: 1} }

func placements(holograms int, pixelSizes []float64) ([]placement, error) {
	const mostRatio, sameSize = 16, 1e-6
	places := slices.Repeat([]placement{{scale: 1}}, holograms)
	if pixelSizes != nil && len(pixelSizes) != holograms {
		return nil, fmt.Errorf("%d holograms but %d pixel sizes: give one of each per distance", holograms, len(pixelSizes))
	}
	for k, size := range pixelSizes {
		scale := pixelSizes[0] / size
		if !(scale >= 1.0/mostRatio && scale <= mostRatio) {
			return nil, &holo.FrameError{Index: k, Err: fmt.Errorf("its magnification is %.3g times that of the first, and the limit is %d either way: check the distances and their units", scale, mostRatio)}
		}
		if math.Abs(scale-1) > sameSize {
			places[k].scale = scale
		}
	}
	return places, nil
}

// register records the shifts, and adds the significant ones to places.
func (r *Result) register(ctx context.Context, places []placement, options Options) error {
	registrar := newRegistrar(r.Problem, options)
	r.Shifts = make([]Shift, len(places))
	for k := 1; k < len(places); k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		m, err := registrar.locate(ctx, k, places[k].scale)
		if err != nil {
			return err
		}
		if !m.found() {
			r.Warnings = append(r.Warnings, fmt.Sprintf("Hologram %d has too little in common with the first to be registered, and was not shifted.", k+1))
			continue
		}
		r.Shifts[k] = Shift{Down: m.down, Across: m.across, Applied: m.significant()}
		if m.significant() {
			places[k].down, places[k].across = m.down, m.across
		}
	}
	return nil
}

// resample moves the frames of p into place. Each keeps its photons per area,
// and so its noise at the frequencies that it holds.
func (r *Result) resample(ctx context.Context, p holo.Problem, places []placement, threads int) error {
	gains, err := measureGains(ctx, p, threads)
	if err != nil {
		return err
	}
	q := &r.Problem
	q.Holograms, q.Flats, q.Gain = slices.Clone(p.Holograms), slices.Clone(p.Flats), gains[0]
	whole := image.Rect(0, 0, p.Holograms[0].Cols, p.Holograms[0].Rows)
	for k, place := range places {
		// One width serves all distances, and too wide a one would amplify the sharpest one's noise.
		q.NoiseBlur = min(q.NoiseBlur, p.NoiseBlur/place.scale)
		factor := float32(place.scale * place.scale * gains[0] / gains[k])
		if !place.moves() && factor == 1 {
			continue
		}
		// The flat's pattern is sharper than any interpolation, so it is taken out first.
		frame := place.resample(excerpt.Corrected(p, k), whole, threads)
		if p.Flats != nil {
			q.Flats[k] = place.resample(excerpt.Corrected(holo.Problem{Holograms: p.Flats}, k), whole, threads)
		}
		for i, x := range frame.Pix {
			if p.ReadNoise == 0 {
				x = max(x, 0) // an undershoot is still a measurement
			}
			frame.Pix[i] = x * factor
			if p.Flats != nil {
				frame.Pix[i] *= q.Flats[k].Pix[i]
				q.Flats[k].Pix[i] *= factor
			}
		}
		q.Holograms[k] = frame
	}
	return nil
}

// measureGains returns the units per photon of each hologram. Interpolation
// smooths the noise from which they are estimated, so they are taken before it.
func measureGains(ctx context.Context, p holo.Problem, threads int) ([]float64, error) {
	gains := slices.Repeat([]float64{p.Gain}, len(p.Holograms))
	if p.Gain != 0 {
		return gains, nil
	}
	for k, frame := range p.Holograms {
		const side = 1024
		middle := image.Pt(frame.Cols/2, frame.Rows/2)
		window := image.Rectangle{Min: middle, Max: middle}.Inset(-side / 2).Intersect(image.Rect(0, 0, frame.Cols, frame.Rows))
		single := excerpt.Single(p, k, window)
		quick, err := holo.Reconstruct(ctx, single, holo.Settings{Method: holo.CTF, Threads: threads})
		if err != nil {
			return nil, excerpt.Blame(err, k)
		}
		var units, photons float64
		for i, count := range quick.Counts[0].Pix {
			if value := single.Holograms[0].Pix[i]; count >= 0 && value >= 0 {
				units, photons = units+float64(value), photons+float64(count)
			}
		}
		gains[k] = units / photons
	}
	return gains, nil
}
