// Package tomo fits one volume to all the holograms of a scan: the iteratively regularized Newton method
// of package irnm, with the volume as the unknown of projection, propagation and Poisson counts.
//
// Each step on the volume comes with one on the stage and one on the beam.
// The work is passes over views (propagation), over slabs of rows (projection and penalty)
// and over lines of voxels (the filter that stands in for the Hessian). A [Crew] divides each of the three.
package tomo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A job is a checked call of Reconstruct.
type job struct {
	problem  Problem
	settings Settings
	// detector describes the views, with the β/δ in use.
	detector fresnel.Setup
	survey   survey
	// angles are those in use. setAside has the reason for each view that is left out from the start, and omitted marks all that are left out.
	angles   []float64
	setAside []Reason
	omitted  []bool
	// advice is empty, or a sentence on another reading of the scan that fits.
	advice string
	extent extent
	// first is the stage before any fit.
	first pose
	beam  beamModel
	// outer is nil, or the last fit of a wide volume.
	outer    *estimate
	progress progress
	team     team
	store    store
	journal  journal
	// contrast is the root mean square of a view's, and noisy reports that halves of the views share less detail than they differ by.
	contrast float64
	noisy    bool
}

// Reconstruct finds the volume of a scan. Bad input, or a scan that would not fit in memory, is refused before the work starts.
func Reconstruct(ctx context.Context, problem Problem, settings Settings) (_ *Result, err error) {
	defer recoverMishap(&err)
	if ctx == nil || problem.Views == nil {
		return nil, errors.New("the context or the views are nil: give both")
	}
	if err := checkAngles(problem.Angles); err != nil {
		return nil, err
	}
	first, err := problem.Views.View(ctx, 0)
	for index := 1; errors.Is(err, ErrUnlit) && index < len(problem.Angles)/2; index++ {
		first, err = problem.Views.View(ctx, index)
	}
	if err != nil {
		return nil, err
	}
	if len(first.Holograms) == 0 {
		return nil, errors.New("the first view has no hologram: give one for each distance")
	}
	rows, cols := first.Holograms[0].Rows, first.Holograms[0].Cols
	team := newTeam(settings.Crew, parallel.Threads(settings.Threads))
	if _, err := Check(rows, cols, problem.Angles, first.Fresnel, settings, team.others+1); err != nil {
		return nil, err
	}
	settings.Method, settings.Threads = cmp.Or(settings.Method, holo.IRNM), team.threads
	j := &job{
		problem: problem, settings: settings, team: team, store: store{workspace: settings.Workspace},
		angles: slices.Clone(problem.Angles), setAside: make([]Reason, len(problem.Angles)), omitted: make([]bool, len(problem.Angles)), progress: progress{tell: settings.Progress},
		detector: fresnel.Setup{Rows: rows, Cols: cols, Numbers: first.Fresnel, BetaDelta: first.BetaDelta, Blur: first.Blur, Threads: 1},
	}
	if err := j.checkShifts(); err != nil {
		return nil, err
	}
	r, err := j.solve(ctx)
	if err != nil || j.team.me != leader {
		return r, err
	}
	if slices.ContainsFunc(r.Volume.Voxels, func(x float32) bool { return x-x != 0 }) {
		return nil, errors.New("the volume is not finite: check the geometry, δ/β and the photon count")
	}
	r.Sign, r.Angles = j.survey.sign, j.angles
	var deviances []float64
	for view, deviance := range r.ViewDeviances {
		if r.LeftOut = append(r.LeftOut, j.reason(view)); r.LeftOut[view] == "" {
			deviances = append(deviances, deviance)
		}
	}
	r.BetaDelta, r.Photons, r.Deviance = j.detector.BetaDelta, j.survey.photons, stat.Mean(deviances, nil)
	j.judge(r)
	j.progress.finish()
	return r, nil
}

func (j *job) solve(ctx context.Context) (*Result, error) {
	method := j.fitVolume
	if j.settings.Method != holo.IRNM {
		if method = j.backProject; j.team.me != leader {
			return &Result{}, nil
		}
	}
	if err := j.surveyViews(ctx); err != nil {
		return nil, err
	}
	return method(ctx)
}

// view reads a view, and checks that it is like the first. One without beam has no counts.
func (j *job) view(ctx context.Context, index int) (holo.Problem, error) {
	p, err := j.problem.Views.View(ctx, index)
	if errors.Is(err, ErrUnlit) {
		dark := data.NewFrame(j.detector.Rows, j.detector.Cols)
		return holo.Problem{Holograms: slices.Repeat([]data.Frame{dark}, len(j.detector.Numbers)), Fresnel: j.detector.Numbers}, nil
	} else if err != nil {
		return p, err
	}
	if !j.isLikeAView(p.Holograms) || p.Flats != nil && !j.isLikeAView(p.Flats) {
		return p, fmt.Errorf("view %d differs from the first in its shape or its distances: give all the same", index)
	}
	return p, nil
}

func (j *job) isLikeAView(frames []data.Frame) bool {
	return len(frames) == len(j.detector.Numbers) && !slices.ContainsFunc(frames, func(f data.Frame) bool {
		return f.Rows != j.detector.Rows || f.Cols != j.detector.Cols || len(f.Pix) != f.Rows*f.Cols
	})
}

// each does some work on all cores, and returns the error of the lowest item.
func (j *job) each(ctx context.Context, items int, work func(item int) error) error {
	return parallel.Try(ctx, j.settings.Threads, items, work)
}

// progress counts work in passes over the finest level.
type progress struct {
	tell          func(float64)
	done, planned float64
}

func (p *progress) advance(work float64) {
	if p.done += work; p.tell != nil {
		p.tell(min(p.done/p.planned, 0.99))
	}
}

func (p *progress) finish() {
	if p.tell != nil {
		p.tell(1)
	}
}
