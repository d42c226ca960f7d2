package paper

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/poisson"
)

// smallNewtonStep is linearised at the true phase, so that the weights vary.
func smallNewtonStep(t *testing.T) newtonStep {
	t.Helper()
	scene, err := newRetrievalScene(32, weakPeak)
	if err != nil {
		t.Fatal(err)
	}
	return newtonStep{counts: scene.counts, at: scene.truth.Pix, witness: plainY}
}

func TestRetrievalSpacesHaveTheirWeights(t *testing.T) {
	step := smallNewtonStep(t)
	m, err := newPhaseModel(step.counts.Rows)
	if err != nil {
		t.Fatal(err)
	}
	at := m.linearize(step.at)
	for weighting, weight := range map[poisson.Weighting]func(float64) float64{
		plainY:    func(float64) float64 { return 1 },
		weightedY: func(model float64) float64 { return 1 / (model + 0.1) },
	} {
		var want float64
		for _, v := range m.frame(at.Value).Pix {
			want += weight(float64(v)) * float64(v) * float64(v)
		}
		_, y := m.likelihood(step.counts, weighting).Compose(at)
		if got := y.Norm(at.Value); !(math.Abs(got*got/want-1) < 1e-5) {
			t.Errorf("%v: squared norm %g, want %g", weighting, got*got, want)
		}
	}
}

// At the minimiser, T′*∇S + αJ(x) = 0, and so ⟨∇S, T′x⟩ + α‖x‖² = 0.
func TestRetrievalReferenceIsStationary(t *testing.T) {
	step := smallNewtonStep(t)
	x, _, err := step.reference(t.Context(), 3000)
	if err != nil {
		t.Fatal(err)
	}
	m, err := newPhaseModel(step.counts.Rows)
	if err != nil {
		t.Fatal(err)
	}
	value := m.linearize(step.at).Value
	derivative := func(h []float32) []float32 {
		out := make([]float32, len(value))
		m.Apply(out, h)
		return m.frame(out).Pix
	}
	ofX, ofStart := derivative(x), derivative(step.at)
	var slope float64
	for i, v := range m.frame(value).Pix {
		slope += (1 - float64(step.counts.Pix[i])/float64(v+ofX[i]-ofStart[i])) * float64(ofX[i])
	}
	if penalty := comparedAlpha * math.Pow(m.space.Norm(x), 2); !(math.Abs(slope+penalty) < 0.01*penalty) {
		t.Errorf("the misfit's slope %g does not balance the penalty's %g", slope, penalty)
	}
	if _, _, err := step.reference(t.Context(), 10); err == nil {
		t.Error("ten iterations passed for a minimiser")
	}
}

func TestRetrievalRaceIsTheSameOnAnyThreadsAndCancels(t *testing.T) {
	step, size := smallNewtonStep(t), retrievalSize{compared: 20, reference: 3000, tauRatio: 256}
	one, err := step.race(t.Context(), size, size.taus(0), quickSettings(1))
	if err != nil {
		t.Fatal(err)
	}
	if three, err := step.race(t.Context(), size, size.taus(0), quickSettings(3)); err != nil || !reflect.DeepEqual(one, three) {
		t.Errorf("three threads give another result (error: %v)", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := quickRetrieval.run(ctx, quickSettings(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}

func TestAnOverfittedPhaseDoesNotCountAsRecovered(t *testing.T) {
	for numbers, want := range map[[2]float64]verdict{
		{0.19, 0.9}: holds, {0.14, 0.16}: partly, {0.19, 1.5}: partly, {0.5, 0.9}: partly, {0.5, 0.16}: fails,
	} {
		if got := judgeRecovery(numbers[0], numbers[1]); got != want {
			t.Errorf("error %g at deviance %g: %s, want %s", numbers[0], numbers[1], got, want)
		}
	}
}

func TestAlphaIsHeldOnceTheCountsAreExplained(t *testing.T) {
	scene, err := newRetrievalScene(retrievalSide, weakPeak)
	if err != nil {
		t.Fatal(err)
	}
	held, errHeld := scene.reconstruct(t.Context(), quickRetrieval.inner, byDiscrepancy)
	falling, errFalling := scene.reconstruct(t.Context(), quickRetrieval.inner, everFalling)
	if err := errors.Join(errHeld, errFalling); err != nil {
		t.Fatal(err)
	}
	if alpha := held.steps[comparedStep-1].Alpha; !(math.Abs(alpha/comparedAlpha-1) < 1e-12) {
		t.Errorf("α is %g at the compared step", alpha)
	}
	for n := comparedStep; n < newtonSteps; n++ {
		before, after := held.steps[n-1], held.steps[n]
		if (after.Alpha == before.Alpha) != (scene.deviance(before) <= 1) {
			t.Errorf("at a deviance of %g, α goes from %g to %g", scene.deviance(before), before.Alpha, after.Alpha)
		}
	}
	if with, without := scene.deviance(held.steps[newtonSteps-1]), scene.deviance(falling.steps[newtonSteps-1]); !(with > 2*without) {
		t.Errorf("the deviance ends at %g if α is held, and at %g if not", with, without)
	}
}

func TestRetrievalCountsFromTheLastCrossing(t *testing.T) {
	if got := (stepRun{errs: []float64{1, 0, 1, math.NaN(), 0, 0}}).needed(); got != 4 {
		t.Errorf("needed %g iterations, want 4", got)
	}
}

func TestRetrievalVerdictsFollowTheNumbers(t *testing.T) {
	const never = 1000
	for _, c := range []struct {
		// Iterations for a small and for a large τ.
		constant, plain, barely, accelerated [2]int
		want                                 []verdict
	}{
		{[2]int{100, never}, [2]int{200, never}, [2]int{101, never}, [2]int{99, 300}, []verdict{holds, holds, holds, holds}},
		{[2]int{100, 200}, [2]int{100, 100}, [2]int{150, 200}, [2]int{50, 200}, []verdict{fails, fails, fails, fails}},
		{[2]int{100, 200}, [2]int{100, 400}, [2]int{100, 200}, [2]int{100, never}, []verdict{holds, holds, fails, partly}},
		{[2]int{never, never}, [2]int{never, never}, [2]int{never, never}, [2]int{never, never}, []verdict{fails, fails, fails, fails}},
	} {
		race := stepRace{taus: []float64{2, 512}}
		for v, counts := range map[stepVariant][2]int{
			constantSteps: c.constant, unweighted: c.plain, barelyAccelerated: c.barely, accelerated[0]: c.accelerated,
		} {
			for i, count := range counts {
				errs := append(slices.Repeat([]float64{1}, count), make([]float64, never-count)...)
				race.runs = append(race.runs, stepRun{variant: v, tau: race.taus[i], errs: errs})
			}
		}
		for i, got := range append(race.accelerationClaims(), race.weightClaim()) {
			if got.verdict != c.want[i] {
				t.Errorf("%s: %s: %s, want %s", got.paper, got.measured, got.verdict, c.want[i])
			}
		}
	}
}
