package tomo

import (
	"fmt"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// Needs are what a reconstruction is expected to take, or the busiest member of its Crew. A half acquisition takes up to four times as much.
type Needs struct {
	// Memory is what it holds itself, and Arrays what it takes from a Workspace or else holds too. Checkpoints
	// is the most that all members have saved or sent at a time. All are in bytes.
	Memory, Arrays, Checkpoints uint64
	// Written is about how many bytes it writes to its Arrays and checkpoints in all.
	Written uint64
	// Seconds is the time of one core of a recent server, without that of the disk.
	Seconds float64
}

func needsOf(detector fresnel.Setup, e extent, views, members int, s Settings) Needs {
	const floatBytes, program = 4, 96 << 20
	// Floats for each sample of the projector, and for each pixel of a worker's periodic grid and of a view that is solved alone.
	const perSample, perGridPixel, perSolvedPixel = 12, 30, 45
	g, threads := newGrid(detector, 1, e, team{others: members - 1}), parallel.Threads(s.Threads)
	distances, frame := len(detector.Numbers), detector.Rows*detector.Cols
	solving := min(threads, surveyedViews) * perSolvedPixel * frame
	if s.Method != "" && s.Method != holo.IRNM {
		const volumes, secondsPerPixel, secondsPerVoxel = 3, 2e-6, 3e-8
		plan := rotation.BackProjection{Rows: detector.Rows, Cols: detector.Cols, Side: g.shown, Angles: make([]float64, views), Threads: threads}
		voxels := detector.Rows * g.shown * g.shown
		arrays := floatBytes * uint64(volumes*voxels+views*frame)
		return Needs{
			Memory: program + plan.Bytes() + floatBytes*uint64(threads*distances*perSolvedPixel*frame), Arrays: arrays, Written: arrays,
			Seconds: secondsPerPixel*float64(views*distances*frame) + secondsPerVoxel*float64(voxels),
		}
	}
	// The coarser levels add a volume to those of a fit. Counts and flats take a third more for them.
	const savedVolumes, writtenVolumes, frameCopies, secondsPerVoxel, secondsPerPixel = 5, 450, 3, 2.5e-6, 6e-7
	// A worker has some slices for the stencils, and all have some for the filter.
	const ownSlices, sharedSlices = 8, 8
	rows, ownViews := g.ownRows().count(), g.viewsOf(views)(leader).count()
	slabs, voxels, projection := min(threads, (rows+slabRows-1)/slabRows), rows*g.plane(), g.rows*g.width
	fitting := slabs*(2*g.plane()+views*g.width)*slabRows + views*g.width*perSample + (min(threads, epochs(ownViews))+1)*distances*perGridPixel*g.height*g.width + (threads*ownSlices+sharedSlices)*g.plane()
	// The whole fit, its result and that of one half are kept while the other half is fitted.
	half := min(g.rows, halfRows+2*extraRows) * g.plane()
	arrays := max((fitVolumes+1)*voxels, 3*voxels+(fitVolumes+2)*min(half, voxels)) + ownViews*(projection+frameCopies*distances*frame)
	// A state is written before the last one goes.
	saved := max(2*savedVolumes*g.voxels()+g.voxels()/2, 2*g.voxels()+(2*savedVolumes+1)*half)
	if members > 1 {
		// Each has its columns and its sinograms too. Two rounds of messages are kept, and the result may go to a file.
		arrays, saved = arrays+voxels+views*rows*g.width, saved+2*g.voxels()+views*projection
	}
	return Needs{
		Memory: program + floatBytes*uint64(max(solving, fitting)), Arrays: floatBytes * uint64(arrays), Checkpoints: floatBytes * uint64(saved),
		Written: floatBytes * writtenVolumes * uint64(g.voxels()), Seconds: secondsPerVoxel*float64(voxels) + secondsPerPixel*float64(ownViews*distances*g.height*g.width),
	}
}

// checkSize leaves it to a Workspace to refuse its arrays.
func checkSize(detector fresnel.Setup, e extent, views, members int, s Settings) (Needs, error) {
	const gib = 1 << 30
	if e.span > mostColumns {
		return Needs{}, fmt.Errorf("the half acquisition is %d voxels wide, but the limit is %d: bin the frames", e.span, mostColumns)
	}
	needs := needsOf(detector, e, views, members, s)
	if have, known := memory.Available(); known && s.Workspace == nil && needs.Memory+needs.Arrays > have {
		return needs, fmt.Errorf("not enough memory: %d views of %d × %d pixels need about %.2f GiB and %.2f GiB are available; choose fewer rows, bin the frames, or give a Workspace",
			views, detector.Rows, detector.Cols, float64(needs.Memory+needs.Arrays)/gib, float64(have)/gib)
	}
	return needs, nil
}
