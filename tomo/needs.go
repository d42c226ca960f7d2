package tomo

import (
	"fmt"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// Needs are what a reconstruction is expected to take. A half acquisition takes up to four times as much.
type Needs struct {
	// Memory is what it holds itself, and Arrays what it takes from a Workspace or else holds too. Checkpoints is the most that it has saved at a time. All are in bytes.
	Memory, Arrays, Checkpoints uint64
	// Seconds is the time of one core of a recent server.
	Seconds float64

	// rows are the fit's, or 0 if one member does all. result is the part of Arrays that one member holds, and traded is what goes to the others at a time.
	rows           int
	result, traded uint64
}

// Shared returns the needs of the busiest member of a Crew, but for Checkpoints, which are those of all and include their messages.
// Seconds leaves out the time that messages take.
func (n Needs) Shared(members int) Needs {
	if members < 2 || n.rows == 0 {
		return n
	}
	share := float64(team{others: members - 1}.divide(n.rows, slabRows)(leader).count()) / float64(n.rows)
	n.Arrays, n.Checkpoints = n.result+uint64(share*float64(n.Arrays+n.traded)), n.Checkpoints+2*n.traded
	n.Seconds *= share
	return n
}

func needsOf(detector fresnel.Setup, e extent, views int, s Settings) Needs {
	const floatBytes, program = 4, 96 << 20
	// Floats for each sample of the projector, and for each pixel of a worker's periodic grid and of a view that is solved alone.
	const perSample, perGridPixel, perSolvedPixel = 12, 30, 45
	g, threads := newGrid(detector, 1, e, team{}), parallel.Threads(s.Threads)
	distances, frame := len(detector.Numbers), detector.Rows*detector.Cols
	solving := min(threads, surveyedViews) * perSolvedPixel * frame
	if s.Method != "" && s.Method != holo.IRNM {
		const volumes, secondsPerPixel, secondsPerVoxel = 3, 2e-6, 3e-8
		plan := rotation.BackProjection{Rows: detector.Rows, Cols: detector.Cols, Side: g.shown, Angles: make([]float64, views), Threads: threads}
		voxels := detector.Rows * g.shown * g.shown
		return Needs{
			Memory: program + plan.Bytes() + floatBytes*uint64(threads*distances*perSolvedPixel*frame), Arrays: floatBytes * uint64(volumes*voxels+views*frame),
			Seconds: secondsPerPixel*float64(views*distances*frame) + secondsPerVoxel*float64(voxels),
		}
	}
	// The coarser levels add a volume to those of a fit. Counts and flats take a third more for them.
	const savedVolumes, frameCopies, secondsPerVoxel, secondsPerPixel = 5, 3, 2.5e-6, 6e-7
	// A worker has some slices for the stencils, and all have some for the filter.
	const ownSlices, sharedSlices = 8, 8
	slabs := min(threads, (g.rows+slabRows-1)/slabRows)
	fitting := slabs*(2*g.plane()+views*g.width)*slabRows + views*g.width*perSample + (threads+1)*distances*perGridPixel*g.height*g.width + (threads*ownSlices+sharedSlices)*g.plane()
	// The whole fit, its result and that of one half are kept while the other half is fitted.
	projections, half := views*g.width*g.rows, min(g.rows, halfRows+2*extraRows)*g.plane()
	volumes := max((fitVolumes+1)*g.voxels(), 3*g.voxels()+(fitVolumes+2)*half)
	return Needs{
		Memory: program + floatBytes*uint64(max(solving, fitting)),
		Arrays: floatBytes * uint64(volumes+projections+frameCopies*views*distances*frame),
		// A state is written before the last one goes.
		Checkpoints: floatBytes * uint64(max(2*savedVolumes*g.voxels()+g.voxels()/2, 2*g.voxels()+(2*savedVolumes+1)*half)),
		Seconds:     secondsPerVoxel*float64(g.voxels()) + secondsPerPixel*float64(views*distances*g.height*g.width),
		rows:        g.rows, result: floatBytes * uint64(detector.Rows*g.shown*g.shown), traded: floatBytes * uint64(g.voxels()+projections),
	}
}

// checkSize leaves it to a Workspace to refuse its arrays.
func checkSize(detector fresnel.Setup, e extent, views int, s Settings) (Needs, error) {
	const gib = 1 << 30
	if e.span > mostColumns {
		return Needs{}, fmt.Errorf("the half acquisition is %d voxels wide, but the limit is %d: bin the frames", e.span, mostColumns)
	}
	needs := needsOf(detector, e, views, s)
	if have, known := memory.Available(); known && s.Workspace == nil && needs.Memory+needs.Arrays > have {
		return needs, fmt.Errorf("not enough memory: %d views of %d × %d pixels need about %.2f GiB and %.2f GiB are available; choose fewer rows, bin the frames, or give a Workspace",
			views, detector.Rows, detector.Cols, float64(needs.Memory+needs.Arrays)/gib, float64(have)/gib)
	}
	return needs, nil
}
