package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

// retrievalExperiment is experiments 3 and 4, which share one Newton iteration.
var retrievalExperiment = experiment{
	files: []string{
		"3-retrieval.png", "3-retrieval.pdf", "3-newton-steps.csv",
		"3-true-phase.npy", "3-counts.npy", "3-phase.npy", "3-model.npy",
		"4-variants.png", "4-variants.pdf", "4-errors.csv", "4-iterations.csv",
	},
	seconds: 35,
	run: func(ctx context.Context, settings Settings) ([]section, error) {
		if settings.Quick {
			return quickRetrieval.run(ctx, settings)
		}
		return fullRetrieval.run(ctx, settings)
	},
}

// A retrievalSize is the effort spent on experiments 3 and 4.
type retrievalSize struct {
	// Iterations in a Newton step, in a compared run, and for the reference.
	inner, compared, reference int
	// The values of τ are tauRatio apart, and run from 2 to 512.
	tauRatio float64
}

var (
	fullRetrieval  = retrievalSize{inner: 1000, compared: 3000, reference: 20000, tauRatio: math.Sqrt2}
	quickRetrieval = retrievalSize{inner: 200, compared: 600, reference: 1500, tauRatio: 16}
)

func (z retrievalSize) run(ctx context.Context, settings Settings) ([]section, error) {
	scene, err := newRetrievalScene(retrievalSide)
	if err != nil {
		return nil, err
	}
	newton, err := scene.reconstruct(ctx, z.inner)
	if err != nil {
		return nil, err
	}
	step := newtonStep{counts: scene.counts, at: newton.phases[comparedStep-2].Pix}
	race, err := step.race(ctx, z, settings)
	if err != nil {
		return nil, err
	}
	return []section{scene.section(newton, z), race.section(z)}, nil
}

func (s retrievalScene) section(run newtonRun, z retrievalSize) section {
	var numbers, alphas, errs, deviances []float64
	for i, step := range run.steps {
		numbers, alphas = append(numbers, float64(i+1)), append(alphas, step.Alpha)
		errs = append(errs, phantom.Error(run.phases[i], s.truth))
		deviances = append(deviances, 2*step.Misfit/float64(len(s.counts.Pix)))
	}
	const last, mostError, mostDeviance = newtonSteps - 1, 0.25, 1.1
	return section{
		number: 3, title: "Phase retrieval",
		body: fmt.Sprintf("%d Newton steps from φ = 0 on Poisson counts, with R = ½‖φ‖² in X = H^{1,1.1} and Y = l²_W. "+
			"The error is relative, in l², without the constant that no hologram shows. "+
			"The figure gives the recovered phase the mean of the true one.", newtonSteps),
		claims: []claim{{
			paper: fmt.Sprintf("%d Newton steps recover a blocky phase and its data (shown as a picture only)", newtonSteps),
			measured: fmt.Sprintf("error %.3f (least: %.3f at step %d); deviance %.2f per pixel, where the true phase has about 1 and less means that noise is fitted",
				errs[last], slices.Min(errs), slices.Index(errs, slices.Min(errs))+1, deviances[last]),
			verdict: judge(errs[last] <= mostError, deviances[last] <= mostDeviance),
		}},
		chosen: []string{
			fmt.Sprintf("Object: the `blocks` phantom with seed %d and a peak of %d rad, on a periodic grid of %d × %[3]d pixels.",
				retrievalSeed, retrievalPeak, retrievalSide),
			fmt.Sprintf("Fresnel number %g per pixel, and %d photons per pixel.", retrievalFresnel, retrievalPhotons),
			fmt.Sprintf("α falls by the factor %.3g a step, through the paper's %g at step %d. The paper's scale of α is unknown.",
				alphaDecay, comparedAlpha, comparedStep),
			fmt.Sprintf("%d iterations of CP-BS 1 a step, with τ = 1/(√α ‖T′‖).", z.inner),
			fmt.Sprintf("\"Recovered\" means an error of at most %g and a deviance of at most %g.", mostError, mostDeviance),
		},
		files: append(figureFiles("3-retrieval", s.figure(run)),
			csvFile("3-newton-steps.csv", column{"step", numbers}, column{"alpha", alphas}, column{"error", errs}, column{"deviance", deviances}),
			result.NPY("3-true-phase.npy", s.truth), result.NPY("3-counts.npy", s.counts),
			result.NPY("3-phase.npy", run.phases[last]), result.NPY("3-model.npy", run.model)),
	}
}

func (s retrievalScene) figure(run newtonRun) figure.Figure {
	recovered := withMeanOf(s.truth, run.phases[newtonSteps-1])
	phases, intensities := rangeOfFrames(s.truth, recovered), rangeOfFrames(s.counts, run.model)
	phase := func(title string, f data.Frame) figure.Panel {
		return figure.Image{Title: title, Frame: f, Label: "φ (rad)", Colours: figure.Viridis, Limits: phases, ScaleBar: true}
	}
	intensity := func(title string, f data.Frame) figure.Panel {
		return figure.Image{Title: title, Frame: f, Label: "Intensity (photons)", Limits: intensities, ScaleBar: true}
	}
	return figure.Figure{Rows: [][]figure.Panel{
		{phase(fmt.Sprintf("Phase after %d Newton steps", newtonSteps), recovered), intensity("Its data T(φ)", run.model)},
		{phase("True phase", s.truth), intensity("Poisson counts", s.counts)},
	}}
}

func withMeanOf(target, f data.Frame) data.Frame {
	var sum float64
	for i, v := range f.Pix {
		sum += float64(target.Pix[i] - v)
	}
	shifted := data.NewFrame(f.Rows, f.Cols)
	for i, v := range f.Pix {
		shifted.Pix[i] = v + float32(sum/float64(len(f.Pix)))
	}
	return shifted
}

func rangeOfFrames(a, b data.Frame) figure.Limits {
	all := slices.Concat(a.Pix, b.Pix)
	return figure.Limits{Min: float64(slices.Min(all)), Max: float64(slices.Max(all))}
}
