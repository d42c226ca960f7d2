package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
)

// State says how far a view has come.
type State string

// A Failed view is tried again by the next run.
const (
	Pending State = "pending"
	Done    State = "done"
	Failed  State = "failed"
)

// A Record is the outcome of one view. Its numbers are finite.
type Record struct {
	FormatVersion int `json:"format_version"`
	// View is the position in the scan, counted from 0.
	View  int   `json:"view"`
	State State `json:"state"`
	// Error says why the view Failed.
	Error string `json:"error,omitempty"`
	// Fit and Findings are zero unless the view is Done.
	Fit
	Findings
	// Mass is nil in older records.
	Mass *Mass `json:"mass,omitempty"`
	// Bad splits Unmeasured by kind. Older records lack it.
	Bad *beamline.Census `json:"unmeasured_by_kind,omitempty"`
	// Solver and Version say what made a view that is Done.
	Solver  revision.Number `json:"solver_revision,omitempty"`
	Version string          `json:"phaseret_version,omitempty"`
	// Warnings are whole sentences.
	Warnings []string `json:"warnings,omitempty"`
	// Seconds is the time that the view took.
	Seconds float64 `json:"seconds"`
	// Bytes is the size of each of the view's image files.
	Bytes int64       `json:"image_bytes,omitempty"`
	Input fingerprint `json:"input,omitzero"`
}

// Fit holds the figures of a holo.Result, and the range and mean of its Folder.Image.
type Fit struct {
	Deviance   float64 `json:"deviance"`
	Photons    float64 `json:"photons_per_pixel"`
	Converged  bool    `json:"converged"`
	Status     string  `json:"status"`
	Steps      int     `json:"newton_steps"`
	FFTs       int     `json:"fft_count"`
	Unmeasured int     `json:"unmeasured_pixels"`
	PhaseMin   float64 `json:"phase_min"`
	PhaseMax   float64 `json:"phase_max"`
	PhaseMean  float64 `json:"phase_mean"`
}

// Findings are what the solver made of a view's beam. The first solver recorded none.
type Findings struct {
	Light     holo.Light        `json:"light,omitempty"`
	Flat      holo.FlatModel    `json:"flat_model,omitempty"`
	Model     result.Model      `json:"model,omitempty"`
	EmptyBeam *result.EmptyBeam `json:"empty_beam"`
	// Material is empty for an earlier solver.
	Material     holo.Material `json:"material,omitempty"`
	ZeroFromFlat bool          `json:"zero_from_flat,omitempty"`
	// Uncertainty is in radians, or nil if it was not estimated.
	Uncertainty *float64 `json:"large_scale_uncertainty_rad"`
}

func findingsOf(r *holo.Result) Findings {
	found := Findings{Light: r.Light, Flat: r.Flat, Model: result.ModelOf(r), EmptyBeam: new(result.EmptyBeamOf(r)), Material: r.Material, ZeroFromFlat: r.ZeroFromFlat}
	if r.Uncertainty != 0 && isFinite(r.Uncertainty) {
		found.Uncertainty = new(r.Uncertainty)
	}
	return found
}

// Record returns the outcome of a view. A view whose image or record is missing
// or cut short is Pending, so that the next run makes it again.
func (f *Folder) Record(view int) (Record, error) {
	for _, state := range []State{Done, Failed} {
		var r Record
		err := readJSON(f.recordPath(view, state), &r)
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable && !errors.Is(err, fs.ErrNotExist) {
			return Record{}, err
		}
		if err == nil && r.View == view && r.State == state && (state == Failed || f.hasImages(r)) {
			return r, nil
		}
	}
	return Record{View: view, State: Pending}, nil
}

// Records returns those of the whole scan, whichever range was chosen.
func (f *Folder) Records() (all []Record, err error) {
	all = make([]Record, f.Views)
	for view := range all {
		if all[view], err = f.Record(view); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// recordPath keeps failures apart, so that none replaces another run's success.
func (f *Folder) recordPath(view int, state State) string {
	if state == Failed {
		return f.state(recordsDir, fmt.Sprintf("%06d.failed.json", view))
	}
	return f.state(recordsDir, fmt.Sprintf("%06d.json", view))
}

// isUntried is false for a view whose image is lost, and if the disk does not answer.
func (f *Folder) isUntried(view int) bool {
	for _, state := range []State{Done, Failed} {
		if _, err := os.Lstat(f.recordPath(view, state)); !errors.Is(err, fs.ErrNotExist) {
			return false
		}
	}
	return true
}

func (f *Folder) hasImages(r Record) bool {
	for _, kind := range f.imageDirs(r.Material) {
		if info, err := os.Stat(f.imagePath(kind, r.View)); err != nil || info.Size() != r.Bytes {
			return false
		}
	}
	return true
}

func (f *Folder) imageDirs(material holo.Material) []string {
	if f.Options.FreesAbsorption() || material == holo.FreeAbsorption {
		return []string{absorptionDir, phaseDir}
	}
	return []string{f.mainDir()}
}

// A Tally counts views by their state.
type Tally struct{ Done, Failed, Pending int }

// Tally counts the given views.
func (f *Folder) Tally(views []int) (Tally, error) {
	var t Tally
	for _, view := range views {
		r, err := f.Record(view)
		if err != nil {
			return Tally{}, err
		}
		switch r.State {
		case Done:
			t.Done++
		case Failed:
			t.Failed++
		case Pending:
			t.Pending++
		}
	}
	return t, nil
}
