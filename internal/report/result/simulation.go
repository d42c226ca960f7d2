package result

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
)

const (
	truthName = "truth.npy"
	flatsName = "flats.npy"
	scanName  = "scan.toml"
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
	// Views and Quantity, that of the truth, are only for a scan.
	Views    int      `json:"views,omitempty"`
	Quantity Quantity `json:"quantity,omitempty"`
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
	if earlier.Views > 0 {
		folder.Names = append(folder.Names, flatsName, scanName)
	}
	folder.Names = append(folder.Names, truthName, caseName)
	return folder
}

// SaveCase writes a simulation to a folder made by CaseIn. pixelSize is in
// metres, or 0 if unknown.
func SaveCase(ctx context.Context, folder Folder, spec phantom.Spec, sample phantom.Sample, pixelSize float64) error {
	record, files := newCase(spec, pixelSize), []File{NPY(truthName, sample.Truth)}
	for i, hologram := range sample.Holograms {
		files = append(files, NPY(hologramName(i), hologram))
	}
	return folder.Write(ctx, append(files, jsonFile(caseName, record)))
}

func newCase(spec phantom.Spec, pixelSize float64) simulatedCase {
	record := simulatedCase{
		FormatVersion: formatVersion, PixelSize: nullIfZero(pixelSize), Photons: spec.Photons,
		Phantom: spec.Kind, PeakPhase: spec.Peak, Noise: !spec.Noiseless, Seed: spec.Seed,
	}
	if spec.BetaDelta != 0 {
		record.DeltaBeta = new(number(1 / spec.BetaDelta))
	}
	for i := range spec.Fresnel {
		record.Holograms = append(record.Holograms, hologramName(i))
	}
	record.FresnelNumbers, record.Vertical = splitNumbers(spec.Fresnel)
	return record
}

// ScanCaseIn is CaseIn for a simulated scan.
func ScanCaseIn(dir string, distances int, force bool) Folder {
	folder := CaseIn(dir, distances, force)
	if !slices.Contains(folder.Names, scanName) {
		folder.Names = slices.Insert(folder.Names, 0, flatsName, scanName)
	}
	return folder
}

// scanSettings is the content of scan.toml. Its paths are relative, so the folder may move.
type scanSettings struct {
	Holograms []string `toml:"holograms"`
	Flat      string   `toml:"flat"`
	Angles    string   `toml:"angles"`
	geometry.Geometry
	options.Material
	Sign holo.Sign `toml:"sign,omitempty"`
}

// SaveScanCase writes a simulated scan to a folder made by ScanCaseIn. It scales
// the truth to the Quantity that a volume of this geometry and material holds.
func SaveScanCase(ctx context.Context, folder Folder, spec phantom.Spec, scan phantom.Scan, g geometry.Geometry, material options.Material, pixelSize float64) error {
	record, angles := newCase(spec, pixelSize), options.Angles{First: scan.Angles[0], Last: scan.Angles[len(scan.Angles)-1]}
	settings := scanSettings{Holograms: record.Holograms, Flat: flatsName, Angles: angles.String(), Geometry: g, Material: material}
	if spec.Peak < 0 {
		settings.Sign = holo.Negative
	}
	quantity, factor := QuantityOf(pixelSize, wavelengthOf(g), material.OnlyAbsorbs(), spec.Peak < 0)
	record.Views, record.Quantity = len(scan.Angles), quantity
	for _, slice := range scan.Truth {
		for i := range slice.Pix {
			slice.Pix[i] *= float32(factor)
		}
	}
	files := []File{
		NPY(truthName, scan.Truth...), NPY(flatsName, scan.Flats...), jsonFile(caseName, record),
		{Name: scanName, Write: func(w io.Writer) error { return toml.NewEncoder(w).Encode(settings) }},
	}
	for i, views := range scan.Holograms {
		files = append(files, NPY(hologramName(i), views...))
	}
	return folder.Write(ctx, files)
}
