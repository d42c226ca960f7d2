package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/geometry"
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
	DarkLevel      float64   `json:"dark_level,omitempty"`
	PixelAtSample  bool      `json:"pixel_at_sample,omitempty"`
	FresnelNumber  float64   `json:"fresnel_number,omitempty"`
	// Fields name the dataset behind each value, by the key of its flag.
	Fields map[string]string `json:"fields,omitempty"`
	Flips  facility.Flips    `json:"flips,omitzero"`
}

func (found *inspection) describeScan(path string) error {
	file, member := facility.Split(path)
	info, err := facility.Describe(file, member)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	g := info.Geometry
	found.Recording = &Recording{
		Flats: len(info.FlatPositions), Darks: info.Darks, Angles: info.Angles, Energy: float64(g.Energy), Wavelength: float64(g.Wavelength),
		PixelSize: float64(g.PixelSize), Distance: float64(g.Distance), SourceDistance: float64(g.SourceDistance),
		DarkLevel: info.DarkLevel, PixelAtSample: g.PixelAtSample, Flips: info.Flips, Fields: map[string]string{},
	}
	for name, field := range g.Fields {
		found.Fields[fieldKey(name)] = field
	}
	var setup geometry.Geometry
	if _, err := setup.Complete([]facility.Geometry{g}); err == nil {
		if beam, err := setup.Beam(); err == nil {
			found.FresnelNumber = beam.Fresnel[0].X
		}
	}
	for _, note := range g.Notes {
		found.Warnings = append(found.Warnings, strings.TrimPrefix(note, file+": "))
	}
	for _, name := range slices.Sorted(maps.Keys(g.Doubts)) {
		found.Warnings = append(found.Warnings, fmt.Sprintf("%s; give %s", strings.TrimPrefix(g.Doubts[name], file+": "), name))
	}
	return nil
}

func fieldKey(name facility.Quantity) string {
	return strings.ReplaceAll(strings.TrimPrefix(string(name), "--"), "-", "_")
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
	row("dark level", r.DarkLevel > 0, fmt.Sprint(r.DarkLevel))
	if n := len(r.Angles); n > 0 {
		row("angles", true, fmt.Sprintf("%.6g° to %.6g°", r.Angles[0], r.Angles[n-1]))
	}
	from := func(name facility.Quantity) string { return ", from " + r.Fields[fieldKey(name)] }
	pixel := units.Length(r.PixelSize).String()
	if r.PixelAtSample {
		pixel += " at the sample"
	}
	row("energy", r.Energy != 0, units.Energy(r.Energy).String()+from(facility.Energy))
	row("wavelength", r.Wavelength != 0, units.Length(r.Wavelength).String()+from(facility.Energy))
	row("pixel size", r.PixelSize != 0, pixel+from(facility.PixelSize))
	row("distance", r.Distance != 0, units.Length(r.Distance).String()+from(facility.Distance))
	row("source at", r.SourceDistance != 0, units.Length(r.SourceDistance).String()+from(facility.SourceDistance))
	row("Fresnel no.", r.FresnelNumber != 0, fmt.Sprintf("%.4g", r.FresnelNumber))
	row("mirrored", r.Flips.LeftRight, "left to right")
	row("mirrored", r.Flips.UpDown, "top to bottom")
	return text.String()
}
