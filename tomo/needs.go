package tomo

import (
	"fmt"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/fft"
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
}

func needsOf(detector fresnel.Setup, e extent, views int, s Settings) Needs {
	const floatBytes, program = 4, 96 << 20
	// Floats for each sample of the projector, and for each pixel of a worker's periodic grid and of a view that is solved alone.
	const perSample, perGridPixel, perSolvedPixel = 12, 24, 45
	g, threads := newGrid(detector, 1, e), parallel.Threads(s.Threads)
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
	// The result and the coarser levels add to the volumes of a fit. Counts and flats take a third more for those levels.
	const moreVolumes, savedVolumes, frameCopies, secondsPerVoxel, secondsPerPixel = 2, 10, 3, 3.5e-6, 6e-7
	slabs := min(threads, (g.rows+fft.Element-1)/fft.Element)
	fitting := slabs*(2*g.side*g.side+views*g.width)*fft.Element + views*g.width*perSample + (threads+1)*distances*perGridPixel*g.height*g.width
	return Needs{
		Memory: program + floatBytes*uint64(max(solving, fitting)),
		Arrays: floatBytes * uint64((fitVolumes+moreVolumes)*g.voxels()+views*g.width*g.rows+frameCopies*views*distances*frame),
		// A state is written before the last one goes.
		Checkpoints: floatBytes * uint64((2*savedVolumes+moreVolumes)*g.voxels()),
		Seconds:     secondsPerVoxel*float64(g.voxels()) + secondsPerPixel*float64(views*distances*g.height*g.width),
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
