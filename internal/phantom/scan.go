package phantom

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/system/memory"
)

const (
	minViews, maxViews = 2, 100_000
	// scanFlats are enough to tell the gain, and add little noise of their own.
	scanFlats = 20
)

// A Scan is a specimen that makes a half turn about the middle of the frame.
type Scan struct {
	// Truth has a slice for each row, of the phase that one voxel adds. At 0° the
	// detector's columns run along its x, and at 90° against its y, which runs down.
	Truth []data.Frame
	// Angles are in degrees.
	Angles []float64
	// Holograms has the counts of all views for each Fresnel number.
	Holograms [][]data.Frame
	// Flats are counts of the empty beam.
	Flats []data.Frame
}

// SimulateScan draws an upright column with balls in it, and its holograms. Their projections are
// analytic. Kind must be Column, and Peak is that of the first view. The same arguments give the same Scan.
func SimulateScan(ctx context.Context, spec Spec, views int) (Scan, error) {
	if err := spec.validate(); err != nil {
		return Scan{}, err
	}
	rows, _ := axes(spec)
	cols, threads := axis{seen: oversampling * spec.Cols}, parallel.Threads(0)
	if err := checkScan(spec, views, uint64(threads)*bytesNeeded(rows, cols, 1)); err != nil {
		return Scan{}, err
	}
	object := newBallColumn(rows, cols, rand.New(rand.NewPCG(spec.Seed, 0)))
	density := spec.Peak / float64(slices.Max(object.project(0).binned().Pix))
	scan := Scan{Truth: object.slices(density), Angles: make([]float64, views)}
	for range spec.Fresnel {
		scan.Holograms = append(scan.Holograms, make([]data.Frame, views))
	}
	photons := cmp.Or(spec.Photons, 1)
	record := func(expected data.Frame, exposure int) data.Frame {
		if !spec.Noiseless {
			drawPhotons(expected, rand.NewPCG(spec.Seed, uint64(exposure)+1))
		}
		return expected
	}
	for i := range scanFlats {
		scan.Flats = append(scan.Flats, record(data.Frame{Rows: spec.Rows, Cols: spec.Cols, Pix: slices.Repeat([]float32{float32(photons)}, spec.Rows*spec.Cols)}, i))
	}
	parallel.For(threads, views, func(_, view int) {
		if ctx.Err() != nil {
			return
		}
		scan.Angles[view] = 180 * float64(view) / float64(views)
		projection, wave := object.project(scan.Angles[view]*math.Pi/180), make([]complex128, rows.length()*cols.seen)
		projection.scale(density)
		for k, number := range spec.Fresnel {
			scan.Holograms[k][view] = record(projection.expectedCounts(wave, number, spec.BetaDelta, photons), scanFlats+k*views+view)
		}
	})
	return scan, ctx.Err()
}

func checkScan(spec Spec, views int, workSpace uint64) error {
	if spec.Kind != Column {
		return fmt.Errorf("a scan shows a column with balls, not %s: leave out --phantom", spec.Kind)
	}
	if views < minViews || views > maxViews {
		return fmt.Errorf("cannot simulate %d views; a scan has from %d to %d", views, minViews, maxViews)
	}
	need := workSpace + 4*uint64(spec.Rows*spec.Cols)*uint64(spec.Cols+scanFlats+views*len(spec.Fresnel))
	if room, known := memory.Available(); known && need > room {
		return fmt.Errorf("simulating %d views of %d × %d pixels needs %d MiB of memory, but %d MiB are available; choose fewer views or a smaller size",
			views, spec.Rows, spec.Cols, need>>20, room>>20)
	}
	return nil
}
