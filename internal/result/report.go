package result

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/phaseret/phaseret/holo"
)

const formatVersion = 1

// report is the content of report.json.
type report struct {
	FormatVersion  int       `json:"format_version"`
	Version        string    `json:"phaseret_version"`
	FresnelNumbers []float64 `json:"fresnel_numbers"`
	PixelSize      *float64  `json:"effective_pixel_size_m"`
	Photons        number    `json:"photons_per_pixel"`
	Weight         number    `json:"weight"`
	Deviance       number    `json:"deviance"`
	Converged      bool      `json:"converged"`
	Status         string    `json:"status"`
	FFTs           int       `json:"fft_count"`
	Seconds        float64   `json:"seconds"`
	Warnings       []string  `json:"warnings"`
	Steps          []step    `json:"steps"`
}

type step struct {
	Alpha     number `json:"alpha"`
	Objective number `json:"objective"`
	Deviance  number `json:"deviance"`
	Length    number `json:"step_length"`
	Inner     int    `json:"inner_iterations"`
}

// number is null in JSON when it is not finite, so that one overflow in the
// history does not cost the whole result.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (n *number) UnmarshalJSON(text []byte) error {
	*n = number(math.NaN()) // Decoding null leaves it so.
	return json.Unmarshal(text, (*float64)(n))
}

func newReport(r *holo.Result, meta Metadata) report {
	rep := report{
		FormatVersion: formatVersion, Version: meta.Version, FresnelNumbers: meta.FresnelNumbers, Seconds: meta.Seconds,
		Photons: number(r.Photons), Weight: number(r.Weight), Deviance: number(r.Deviance),
		Converged: r.Converged, Status: r.Status, FFTs: r.FFTs, PixelSize: nullIfZero(meta.PixelSize),
		// Scripts loop over these, so they are lists even when empty.
		Warnings: append([]string{}, r.Warnings...), Steps: []step{},
	}
	for _, s := range r.Steps {
		rep.Steps = append(rep.Steps, step{
			Alpha: number(s.Alpha), Objective: number(s.Objective), Deviance: number(s.Deviance),
			Length: number(s.Length), Inner: s.Inner,
		})
	}
	return rep
}

// unpack undoes newReport. The frames and options are stored elsewhere.
func (rep report) unpack() (*holo.Result, Metadata) {
	r := &holo.Result{
		Photons: float64(rep.Photons), Weight: float64(rep.Weight), Deviance: float64(rep.Deviance),
		Converged: rep.Converged, Status: rep.Status, FFTs: rep.FFTs, Warnings: rep.Warnings,
	}
	for _, s := range rep.Steps {
		r.Steps = append(r.Steps, holo.Step{
			Alpha: float64(s.Alpha), Objective: float64(s.Objective), Deviance: float64(s.Deviance),
			Length: float64(s.Length), Inner: s.Inner,
		})
	}
	meta := Metadata{Version: rep.Version, FresnelNumbers: rep.FresnelNumbers, Seconds: rep.Seconds}
	if rep.PixelSize != nil {
		meta.PixelSize = *rep.PixelSize
	}
	return r, meta
}

func nullIfZero(value float64) *float64 {
	if value == 0 {
		return nil
	}
	return &value
}

func jsonFile[T report | simulatedCase](name string, content T) File {
	return File{Name: name, Write: func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(content)
	}}
}

func readReport(r io.Reader) (report, error) {
	var rep report
	if err := json.NewDecoder(r).Decode(&rep); err != nil {
		return report{}, err
	}
	if rep.FormatVersion != formatVersion {
		return report{}, fmt.Errorf("format_version is %d, but this phaseret reads only %d", rep.FormatVersion, formatVersion)
	}
	return rep, nil
}
