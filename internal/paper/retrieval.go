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

// retrievalExperiment is experiments 3 and 4, which share one model.
var retrievalExperiment = experiment{
	files: []string{
		"3-retrieval.png", "3-retrieval.pdf", "3-newton-steps.csv",
		"3-true-phase.npy", "3-counts.npy", "3-phase.npy", "3-model.npy",
		"4-variants.png", "4-variants.pdf", "4-errors.csv", "4-iterations.csv",
		"4-strong-variants.png", "4-strong-variants.pdf", "4-strong-errors.csv", "4-strong-iterations.csv",
	},
	seconds: 70,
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
	// The strong object gets this many more below 2, so that the best τ of plain l² is not the least one tried.
	lowerTaus int
}

var (
	fullRetrieval  = retrievalSize{inner: 1000, compared: 3000, reference: 20000, tauRatio: math.Sqrt2, lowerTaus: 2}
	quickRetrieval = retrievalSize{inner: 200, compared: 600, reference: 1500, tauRatio: 16}
)

func (z retrievalSize) taus(lower int) (taus []float64) {
	for tau := leastTau / math.Pow(z.tauRatio, float64(lower)); tau < mostTau*1.001; tau *= z.tauRatio {
		taus = append(taus, tau)
	}
	return taus
}

func (z retrievalSize) run(ctx context.Context, settings Settings) ([]section, error) {
	scene, err := newRetrievalScene(retrievalSide, weakPeak)
	if err != nil {
		return nil, err
	}
	silent, plans := Settings{Threads: settings.Threads, Progress: func(float64) {}}, []schedule{byDiscrepancy, everFalling}
	runs, err := mapTasks(silent, len(plans), func(i int) (newtonRun, error) { return scene.reconstruct(ctx, z.inner, plans[i]) })
	if err != nil {
		return nil, err
	}
	strengths := []strength{
		{peak: weakPeak, stem: "4-", witness: plainY},
		// Plain l² is too slow here to confirm the minimiser.
		{peak: strongPeak, stem: "4-strong-", witness: weightedY, lowerTaus: z.lowerTaus},
	}
	for i := range strengths {
		own := settings
		own.Progress = func(fraction float64) { settings.Progress((float64(i) + fraction) / float64(len(strengths))) }
		if strengths[i].stepRace, err = z.raceAt(ctx, strengths[i], own); err != nil {
			return nil, err
		}
	}
	return []section{scene.section(runs[0], runs[1], z), raceSection(strengths, z)}, nil
}

func (z retrievalSize) raceAt(ctx context.Context, object strength, settings Settings) (stepRace, error) {
	scene, err := newRetrievalScene(retrievalSide, object.peak)
	if err != nil {
		return stepRace{}, err
	}
	newton, err := scene.reconstruct(ctx, z.inner, toComparedStep)
	if err != nil {
		return stepRace{}, err
	}
	step := newtonStep{counts: scene.counts, at: newton.phases[len(newton.phases)-1].Pix, witness: object.witness}
	return step.race(ctx, z, z.taus(object.lowerTaus), settings)
}

const (
	mostError = 0.25
	// A fit absorbs some noise, so its deviance may lie further below 1 than
	// above. The lower bound is where the paper's method in holo stops too.
	leastDeviance, mostDeviance = 0.75, 1.1
)

func judgeRecovery(relativeError, deviance float64) verdict {
	return judge(relativeError <= mostError, deviance >= leastDeviance && deviance <= mostDeviance)
}

// history returns the error and the deviance after each step.
func (s retrievalScene) history(run newtonRun) (errs, deviances []float64) {
	for i, step := range run.steps {
		errs, deviances = append(errs, phantom.Error(run.phases[i], s.truth)), append(deviances, s.deviance(step))
	}
	return errs, deviances
}

func (s retrievalScene) section(run, falling newtonRun, z retrievalSize) section {
	var numbers, alphas []float64
	for i, step := range run.steps {
		numbers, alphas = append(numbers, float64(i+1)), append(alphas, step.Alpha)
	}
	const last = newtonSteps - 1
	errs, deviances := s.history(run)
	fallingErrs, fallingDeviances := s.history(falling)
	best := slices.Index(fallingErrs, slices.Min(fallingErrs))
	return section{
		number: 3, title: "Phase retrieval",
		body: fmt.Sprintf("%d Newton steps from φ = 0 on Poisson counts, with R = ½‖φ‖² in X = H^{1,1.1} and Y = l²_W. "+
			"The error is relative, in l², without the constant that no hologram shows. "+
			"The figure gives the recovered phase the mean of the true one.", newtonSteps),
		claims: []claim{{
			paper: fmt.Sprintf("%d Newton steps recover a blocky phase and its data (shown as a picture only)", newtonSteps),
			measured: fmt.Sprintf("error %.3f; deviance %.2f per pixel, where the true phase has about 1 and much less means that noise is fitted",
				errs[last], deviances[last]),
			verdict: judgeRecovery(errs[last], deviances[last]),
		}},
		notes: []string{fmt.Sprintf("If α falls in all %d steps, the deviance ends at %.2f and the error at %.3f. "+
			"The error is then least at step %d, %.3f at a deviance of %.2f, which only the true phase can tell.",
			newtonSteps, fallingDeviances[last], fallingErrs[last], best+1, fallingErrs[best], fallingDeviances[best])},
		chosen: []string{
			fmt.Sprintf("Object: the `blocks` phantom with seed %d and a peak of %g rad, on a periodic grid of %d × %[3]d pixels.",
				retrievalSeed, weakPeak, retrievalSide),
			fmt.Sprintf("Fresnel number %g per pixel, and %d photons per pixel.", retrievalFresnel, retrievalPhotons),
			fmt.Sprintf("α falls by the factor %.3g a step to the paper's %g at step %d, and further only while the deviance exceeds %g "+
				"(the discrepancy principle). It ends at %.3g. The paper's scale of α is unknown.",
				alphaDecay, comparedAlpha, comparedStep, byDiscrepancy.heldAt, alphas[last]),
			fmt.Sprintf("%d iterations of CP-BS 1 a step, with τ = 1/(√α ‖T′‖).", z.inner),
			fmt.Sprintf("\"Recovered\" means an error of at most %g and a deviance from %g to %g.", mostError, leastDeviance, mostDeviance),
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
