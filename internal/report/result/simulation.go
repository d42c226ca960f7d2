package result

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"

	"github.com/phaseret/phaseret/internal/phantom"
)

const (
	truthName = "truth.npy"
	caseName  = "case.json"
)

// simulatedCase is the content of case.json.
type simulatedCase struct {
	FormatVersion  int          `json:"format_version"`
	Holograms      []string     `json:"holograms"`
	FresnelNumbers []float64    `json:"fresnel_numbers"`
	Vertical       []float64    `json:"fresnel_numbers_y"`
	PixelSize      *float64     `json:"effective_pixel_size_m"`
	Photons        float64      `json:"photons_per_pixel"`
	DeltaBeta      *number      `json:"delta_beta"`
	Phantom        phantom.Kind `json:"phantom"`
	PeakPhase      float64      `json:"peak_phase"`
	Noise          bool         `json:"noise"`
	Seed           uint64       `json:"seed"`
}

func hologramName(index int) string { return fmt.Sprintf("hologram%d.npy", index+1) }

// CaseIn returns the Folder for a simulation in dir. The holograms of an
// earlier simulation there belong to it, so that none is left stale.
func CaseIn(dir string, distances int, force bool) Folder {
	// Without a readable record, no other file is known to be ours.
	earlier, _ := readFile(filepath.Join(dir, caseName), func(r io.Reader) (c simulatedCase, err error) {
		err = json.NewDecoder(r).Decode(&c)
		return c, err
	})
	folder := Folder{Dir: dir, Force: force}
	for i := 0; i < distances || i < len(earlier.Holograms) && earlier.Holograms[i] == hologramName(i); i++ {
		folder.Names = append(folder.Names, hologramName(i))
	}
	folder.Names = append(folder.Names, truthName, caseName)
	return folder
}

// SaveCase writes a simulation to a folder made by CaseIn. pixelSize is in
// metres, or 0 if unknown.
func SaveCase(ctx context.Context, folder Folder, spec phantom.Spec, sample phantom.Sample, pixelSize float64) error {
	record := simulatedCase{
		FormatVersion: formatVersion, PixelSize: nullIfZero(pixelSize), Photons: spec.Photons,
		Phantom: spec.Kind, PeakPhase: spec.Peak, Noise: !spec.Noiseless, Seed: spec.Seed,
	}
	if spec.BetaDelta != 0 {
		record.DeltaBeta = new(number(1 / spec.BetaDelta))
	}
	files := []File{NPY(truthName, sample.Truth)}
	for i, hologram := range sample.Holograms {
		files = append(files, NPY(hologramName(i), hologram))
		record.Holograms = append(record.Holograms, hologramName(i))
	}
	record.FresnelNumbers, record.Vertical = splitNumbers(spec.Fresnel)
	return folder.Write(ctx, append(files, jsonFile(caseName, record)))
}
