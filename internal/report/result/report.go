package result

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/revision"
)

const formatVersion = 1

// report is the content of report.json.
type report struct {
	FormatVersion  int                    `json:"format_version"`
	Version        string                 `json:"phaseret_version"`
	Solver         revision.Number        `json:"solver_revision,omitempty"`
	FresnelNumbers []float64              `json:"fresnel_numbers"`
	Vertical       []float64              `json:"fresnel_numbers_y"`
	Refined        []float64              `json:"refined_fresnel_numbers"`
	PixelSize      *float64               `json:"effective_pixel_size_m"`
	Photons        number                 `json:"photons_per_pixel"`
	Gain           *float64               `json:"gain"`
	Light          holo.Light             `json:"light"`
	Flat           *holo.FlatModel        `json:"flat_model"`
	Model          Model                  `json:"model"`
	Material       holo.Material          `json:"material"`
	Sign           holo.Sign              `json:"sign"`
	DeltaBeta      *float64               `json:"delta_beta"`
	Absorbing      bool                   `json:"absorption_fitted"`
	EmptyBeam      *EmptyBeam             `json:"empty_beam"`
	Uncertainty    *number                `json:"large_scale_uncertainty_rad"`
	ZeroFromFlat   bool                   `json:"zero_from_flat"`
	Unmeasured     unmeasured             `json:"unmeasured_pixels"`
	Calibrations   []beamline.Calibration `json:"calibrations"`
	Shifts         []shift                `json:"shifts"`
	Weight         number                 `json:"weight"`
	Deviance       number                 `json:"deviance"`
	Converged      bool                   `json:"converged"`
	Status         string                 `json:"status"`
	FFTs           int                    `json:"fft_count"`
	Seconds        float64                `json:"seconds"`
	Warnings       []string               `json:"warnings"`
	Hypotheses     []hypothesis           `json:"hypotheses"`
	Steps          []step                 `json:"steps"`
}

type unmeasured struct {
	Sum int `json:"total"`
	beamline.Census
}

type shift struct {
	Down    float64 `json:"down"`
	Across  float64 `json:"across"`
	Applied bool    `json:"applied"`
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
		FormatVersion: formatVersion, Version: meta.Version, Solver: revision.Present.InReport(), Seconds: meta.Seconds, EmptyBeam: new(EmptyBeamOf(r)),
		Gain: meanGain(meta.Calibrations), Light: r.Light, Model: ModelOf(r), Absorbing: r.Absorbing, Unmeasured: unmeasured{meta.Unmeasured.Total(), meta.Unmeasured},
		Photons: number(r.Photons), Weight: number(r.Weight), Deviance: number(r.Deviance),
		Converged: r.Converged, Status: r.Status, FFTs: r.FFTs, PixelSize: nullIfZero(meta.PixelSize),
		Material: r.Material, Sign: r.Sign, DeltaBeta: nullIfZero(SpecimenOf(r).DeltaBeta), ZeroFromFlat: r.ZeroFromFlat, Flat: nullIfZero(r.Flat),
		// Scripts loop over these, so they are lists even when empty.
		Warnings: append([]string{}, r.Warnings...), Steps: []step{}, Shifts: []shift{}, Hypotheses: []hypothesis{},
		Refined: append([]float64{}, meta.Refined...), Calibrations: append([]beamline.Calibration{}, meta.Calibrations...),
	}
	for _, h := range r.Hypotheses {
		rep.Hypotheses = append(rep.Hypotheses, newHypothesis(h))
	}
	if r.Uncertainty != 0 {
		rep.Uncertainty = new(number(r.Uncertainty))
	}
	rep.FresnelNumbers, rep.Vertical = splitNumbers(meta.Fresnel)
	for _, s := range meta.Shifts {
		rep.Shifts = append(rep.Shifts, shift{Down: s.Down, Across: s.Across, Applied: s.Applied})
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
		Converged: rep.Converged, Status: rep.Status, FFTs: rep.FFTs, Warnings: rep.Warnings, Light: rep.Light,
		Transport: rep.Model == TransportModel, Absorbing: rep.Absorbing, Material: rep.Material, Sign: rep.Sign, ZeroFromFlat: rep.ZeroFromFlat,
	}
	if rep.DeltaBeta != nil {
		r.BetaDelta = Specimen{DeltaBeta: *rep.DeltaBeta}.BetaDelta()
	}
	for _, h := range rep.Hypotheses {
		r.Hypotheses = append(r.Hypotheses, h.unpack())
	}
	if rep.Flat != nil {
		r.Flat = *rep.Flat
	}
	for _, s := range rep.Steps {
		r.Steps = append(r.Steps, holo.Step{
			Alpha: float64(s.Alpha), Objective: float64(s.Objective), Deviance: float64(s.Deviance),
			Length: float64(s.Length), Inner: s.Inner,
		})
	}
	meta := Metadata{Version: rep.Version, Seconds: rep.Seconds, Unmeasured: rep.Unmeasured.Census, Solver: revision.OfReport(rep.Solver, rep.EmptyBeam != nil)}
	if rep.EmptyBeam != nil {
		r.EmptyBeam, r.EmptyShare = rep.EmptyBeam.Set(), rep.EmptyBeam.Share
	}
	if rep.Uncertainty != nil {
		r.Uncertainty = float64(*rep.Uncertainty)
	}
	meta.Refined, meta.Calibrations = append(meta.Refined, rep.Refined...), append(meta.Calibrations, rep.Calibrations...)
	for i, x := range rep.FresnelNumbers {
		meta.Fresnel = append(meta.Fresnel, fresnel.Number{X: x, Y: rep.Vertical[i]})
	}
	for _, s := range rep.Shifts {
		meta.Shifts = append(meta.Shifts, beamline.Shift{Down: s.Down, Across: s.Across, Applied: s.Applied})
	}
	if rep.PixelSize != nil {
		meta.PixelSize = *rep.PixelSize
	}
	return r, meta
}

func splitNumbers(numbers []fresnel.Number) (horizontal, vertical []float64) {
	for _, n := range numbers {
		horizontal, vertical = append(horizontal, n.X), append(vertical, n.Y)
	}
	return horizontal, vertical
}

// meanGain is nil unless the gain is known at every distance.
func meanGain(calibrations []beamline.Calibration) *float64 {
	mean := 0.0
	for i, calibration := range calibrations {
		if calibration.Gain == 0 {
			return nil
		}
		mean += (calibration.Gain - mean) / float64(i+1) // Exact where all agree.
	}
	return nullIfZero(mean)
}

func nullIfZero[T comparable](value T) *T {
	if unset := *new(T); value == unset {
		return nil
	}
	return &value
}

func jsonFile[T report | VolumeReport | simulatedCase](name string, content T) File {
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
	if len(rep.Vertical) != len(rep.FresnelNumbers) {
		return report{}, errors.New("fresnel_numbers and fresnel_numbers_y differ in length")
	}
	return rep, nil
}
