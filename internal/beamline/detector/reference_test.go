package detector

import (
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

func TestLeavesReferenceHologramsAlone(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/cases/*/hologram*.npy")
	recorded, _ := filepath.Glob("../../../../shared/holograms/*.tiff")
	if paths = append(paths, recorded...); len(paths) == 0 {
		t.Skip("the reference holograms are not part of the repository")
	}
	for _, path := range paths {
		raw, err := data.ReadFrame(path)
		if err != nil {
			t.Fatal(err)
		}
		if view := alone(t, raw); !slices.Equal(view.Hologram.Pix, raw.Pix) {
			t.Errorf("%s: flagged %+v", path, view.Bad)
		}
	}
}

// Thinning Poisson counts gives Poisson counts, here those of an uneven beam.
func TestReferenceSpheresBehindAFaultyCamera(t *testing.T) {
	counts, err := data.ReadFrame("../../../../shared/cases/spheres/hologram1.npy")
	if err != nil || testing.Short() {
		t.Skip("needs the reference holograms, which are not part of the repository, and a long run")
	}
	truth, err := data.ReadFrame("../../../../shared/cases/spheres/truth.npy")
	if err != nil {
		t.Fatal(err)
	}
	const photons = 5000
	cam := newCamera(counts.Rows).damage()
	cam.photons = photons / 1.4 // the brightest spot then keeps all its photons
	for i, x := range cam.light().Pix {
		kept := float32(0)
		if counts.Pix[i] > 0 {
			kept = float32(distuv.Binomial{N: float64(counts.Pix[i]), P: min(float64(x)/photons, 0.999), Src: cam.rng}.Rand())
		}
		counts.Pix[i] = kept
	}
	e := phaseError(t, calibrate(t, cam.setup(20, 10)), cam.digitise(counts), truth, []fresnel.Number{{X: 0.002, Y: 0.002}})
	if !(e <= 0.04) {
		t.Errorf("error %.4f, want at most 0.04", e)
	}
}
