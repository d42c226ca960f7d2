package detector

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestLeavesReferenceHologramsAlone(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/cases/*/hologram*.npy")
	measured, _ := filepath.Glob("../../../shared/holograms/*.tiff")
	if paths = append(paths, measured...); len(paths) == 0 {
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
