package holo_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// outside returns the path of reference data that the repository may not hold.
func outside(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "shared", name)
	if _, err := os.Stat(path); err != nil || testing.Short() {
		t.Skipf("needs the reference data in %s, and no -short", path)
	}
	return path
}

func readFrame(t *testing.T, path string) data.Frame {
	t.Helper()
	frame, err := data.ReadFrame(path)
	if err != nil {
		t.Fatal(err)
	}
	return frame
}

func referenceCase(t *testing.T, name string) (holo.Problem, data.Frame) {
	t.Helper()
	dir := outside(t, "cases/"+name)
	var about struct {
		Numbers   []float64 `json:"fresnel_numbers"`
		DeltaBeta float64   `json:"delta_beta"`
		Holograms []string  `json:"holograms"`
	}
	text, err := os.ReadFile(filepath.Join(dir, "case.json"))
	if err == nil {
		err = json.Unmarshal(text, &about)
	}
	if err != nil {
		t.Fatal(err)
	}
	var problem holo.Problem
	for i, file := range about.Holograms {
		problem.Holograms = append(problem.Holograms, readFrame(t, filepath.Join(dir, file)))
		problem.Fresnel = append(problem.Fresnel, fresnel.Isotropic(about.Numbers[i]))
	}
	if about.DeltaBeta > 0 {
		problem.BetaDelta = 1 / about.DeltaBeta
	}
	return problem, readFrame(t, filepath.Join(dir, "truth.npy"))
}

func TestReferenceCases(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]float64{
		"blocks": 0.039, "spheres": 0.015, "lowdose": 0.128, "fibres": 0.037,
		"strong": 0.007, "fourdist": 0.010, "absorbing": 0.025, "thick": 0.010,
	} {
		problem, truth := referenceCase(t, name)
		wantError(t, name, solve(t, problem, holo.Settings{}).Phase, truth, limit)
	}
}

func TestSpiderHairHasALevelBackground(t *testing.T) {
	t.Parallel()
	frame := readFrame(t, outside(t, "holograms/spider_hair.tiff"))
	for _, betaDelta := range []float64{0, 0.01} {
		problem := holo.Problem{Holograms: []data.Frame{frame}, Fresnel: []fresnel.Number{fresnel.Isotropic(1.234e-3)}, BetaDelta: betaDelta}
		wantLevelBackground(t, solve(t, problem, holo.Settings{}))
	}
}

func wantLevelBackground(t *testing.T, r *holo.Result) {
	t.Helper()
	region := func(top, bottom, left, right int) (mean, spread float64) {
		var values []float64
		for row := top; row < bottom; row++ {
			for _, x := range r.Phase.Row(row)[left:right] {
				values = append(values, float64(x))
			}
		}
		return stat.MeanStdDev(values, nil)
	}
	background, spread := region(350, 500, 20, 480)
	hair, _ := region(185, 215, 230, 300)
	if ratio := spread / (hair - background); !(ratio > 0 && ratio <= 0.025) || !r.Converged {
		t.Errorf("background ratio %.3f, want at most 0.025; converged %v", ratio, r.Converged)
	}
}

func TestBeadsStandOnALevelBackground(t *testing.T) {
	t.Parallel()
	frame := readFrame(t, outside(t, "holograms/beads.tiff"))
	r := solve(t, holo.Problem{Holograms: []data.Frame{frame}, Fresnel: []fresnel.Number{fresnel.Isotropic(5.91e-4)}}, holo.Settings{Sign: holo.Negative})
	sorted := slices.Sorted(slices.Values(r.Phase.Pix))
	// The beads cover 2% of the frame.
	if depth, haze := sorted[0], sorted[len(sorted)/20]; depth > -0.5 || haze < 0.15*depth {
		t.Errorf("the beads reach %g rad and the background %g", depth, haze)
	}
}
