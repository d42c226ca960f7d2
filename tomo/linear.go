package tomo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/radon"
)

// backProject is the conventional method: a linear phase of each view, and filtered back-projection.
func (j *job) backProject(ctx context.Context) (*Result, error) {
	rows, cols, angles := j.detector.Rows, j.detector.Cols, j.problem.Angles
	width := radon.Width(2 * cols)
	r := &Result{Weight: cmp.Or(j.settings.Weight, 1), ViewDeviances: make([]float64, len(angles)), Converged: true}
	projections, sinograms := kernel.Alloc(len(angles)*rows*width), newSinograms(rows, cols, len(angles))
	shares, _ := rotation.Shares(angles)
	ramp, settings := rampSymbol(width), j.viewSettings()
	settings.Weight, settings.Sign, j.progress.planned = j.settings.Weight, j.survey.sign, float64(len(angles))
	var reporting sync.Mutex
	err := j.each(ctx, len(angles), func(view int) error {
		p, err := j.view(ctx, view)
		if err != nil {
			return err
		}
		p.Gain = j.survey.gain
		solved, err := holo.Reconstruct(ctx, p, settings)
		if err != nil {
			return fmt.Errorf("view %d: %w", view, err)
		}
		image := solved.Phase
		if math.IsInf(p.BetaDelta, 1) {
			image = solved.Absorption
		}
		r.ViewDeviances[view] = solved.Deviance
		sinograms.add(view, image)
		filterRows(projections[view*rows*width:][:rows*width], image, ramp, shares[view])
		reporting.Lock()
		defer reporting.Unlock()
		j.progress.advance(1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if j.settings.Axis != nil {
		r.Axis = *j.settings.Axis
	} else if r.Axis, _, err = rotation.FindAxis(sinograms, angles); err != nil {
		return nil, err
	}
	var halves [2]Volume
	for i, views := range split(angles) {
		if halves[i], err = j.smear(projections, views, r.Axis); err != nil {
			return nil, err
		}
	}
	r.Volume = Volume{rows, cols, kernel.Alloc(rows * cols * cols)}
	vec.New[float32](j.settings.Threads).Combine(r.Volume.Voxels, 1, halves[0].Voxels, 1, halves[1].Voxels)
	j.compare(r, halves, boxInside(r.Volume))
	return r, ctx.Err()
}

// smear back-projects some of the filtered views.
func (j *job) smear(projections []float32, views []int, axis float64) (Volume, error) {
	rows, cols := j.detector.Rows, j.detector.Cols
	setup, chosen := radon.Setup{Rows: rows, Side: cols, Width: radon.Width(2 * cols), Threads: j.settings.Threads}, []float32(nil)
	for _, view := range views {
		setup.Angles, chosen = append(setup.Angles, j.problem.Angles[view]), append(chosen, projections[view*rows*setup.Width:][:rows*setup.Width]...)
	}
	projector, err := radon.New(setup)
	if err != nil {
		return Volume{}, err
	}
	projector.Centre(slices.Repeat([]float64{axis}, len(views)))
	e := estimate{grid: grid{setup: j.detector, rows: rows, side: cols}, x: kernel.Alloc(rows * cols * cols)}
	projector.AddAdjoint(e.x, chosen)
	return e.cropped(), nil
}

// rampSymbol is sampled in space: sampling |frequency| would lower the whole slice.
func rampSymbol(width int) []float64 {
	symbol := make([]float64, width/2+1)
	for k := range symbol {
		symbol[k] = 0.25
		for x := 1; x < width/2; x += 2 {
			symbol[k] -= 2 * math.Cos(2*math.Pi*float64(k*x%width)/float64(width)) / (math.Pi * math.Pi * float64(x*x))
		}
	}
	return symbol
}

// filterRows sets the rows of dst to those of an image under the ramp. An object that
// leaves the frame fades out, as a step would give a bright rim.
func filterRows(dst []float32, image data.Frame, ramp []float64, weight float64) {
	rows, cols, width := fft.Size(image.Rows), image.Cols, len(dst)/image.Rows
	padded, fade := kernel.Alloc(rows*width), cols/2
	for row := range image.Rows {
		line, pixels := padded[row*width:][:width], image.Row(row)
		copy(line, pixels)
		for k := range fade {
			share := float32(1+math.Cos(math.Pi*float64(k)/float64(fade))) / 2
			line[cols+k], line[width-1-k] = share*pixels[cols-1], share*pixels[0]
		}
	}
	plan := fft.NewReal(rows, width, 1)
	plan.Filter(padded, padded, plan.NewSymbol(func(_, kx int) float64 { return weight * ramp[kx] }))
	copy(dst, padded)
}
