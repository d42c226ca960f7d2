package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/scan"
	"github.com/phaseret/phaseret/internal/units"
)

// A Recording is what an HDF5 file holds beside its frames. It is exported so
// that encoding/json can fill it.
type Recording struct {
	Flats          int       `json:"flats"`
	Darks          int       `json:"darks"`
	Energy         float64   `json:"energy_ev,omitempty"`
	Wavelength     float64   `json:"wavelength_m,omitempty"`
	PixelSize      float64   `json:"pixel_size_m,omitempty"`
	Distance       float64   `json:"distance_m,omitempty"`
	SourceDistance float64   `json:"source_distance_m,omitempty"`
	Angles         []float64 `json:"angles_deg,omitempty"`
}

func (found *inspection) describeScan(path string) error {
	file, member := scan.Split(path)
	info, err := scan.Describe(file, member)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	g := info.Geometry
	found.Recording = &Recording{
		Flats: len(info.FlatPositions), Darks: info.Darks, Angles: info.Angles, Energy: float64(g.Energy), Wavelength: float64(g.Wavelength),
		PixelSize: float64(g.PixelSize), Distance: float64(g.Distance), SourceDistance: float64(g.SourceDistance),
	}
	for _, name := range slices.Sorted(maps.Keys(g.Doubts)) {
		found.Warnings = append(found.Warnings, fmt.Sprintf("%s; give %s", strings.TrimPrefix(g.Doubts[name], file+": "), name))
	}
	return nil
}

// table continues that of the inspection.
func (r *Recording) table() string {
	if r == nil {
		return ""
	}
	var text strings.Builder
	row := func(label string, known bool, value string) {
		if known {
			fmt.Fprintf(&text, "%-12s %s\n", label, value)
		}
	}
	row("flats", r.Flats > 0, fmt.Sprint(r.Flats))
	row("darks", r.Darks > 0, fmt.Sprint(r.Darks))
	if n := len(r.Angles); n > 0 {
		row("angles", true, fmt.Sprintf("%.6g° to %.6g°", r.Angles[0], r.Angles[n-1]))
	}
	row("energy", r.Energy != 0, units.Energy(r.Energy).String())
	row("wavelength", r.Wavelength != 0, units.Length(r.Wavelength).String())
	row("pixel size", r.PixelSize != 0, units.Length(r.PixelSize).String())
	row("distance", r.Distance != 0, units.Length(r.Distance).String())
	row("source at", r.SourceDistance != 0, units.Length(r.SourceDistance).String())
	return text.String()
}
