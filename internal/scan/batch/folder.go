// Package batch reconstructs the views of a scan into a folder, in a way that
// survives interruption and any number of runs at once. docs/results.md
// describes the folder.
//
// Open reads such a folder. Prepare opens a scan's inputs, Scan.Attach creates
// or checks its folder, and Scan.Run solves one shard of it.
package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/revision"
)

const formatVersion = 1

// The files that gathering writes in the folder. Starting afresh deletes them.
const (
	SummaryName  = "summary.csv"
	OverviewName = "overview.png"
	StackName    = "phase.npy"
	NXtomoName   = "phase.nx"
	// An object that only absorbs has these stacks instead.
	absorptionStackName  = "absorption.npy"
	absorptionNXtomoName = "absorption.nx"
)

const (
	phaseDir      = "phase"
	absorptionDir = "absorption"
	settingsName  = "settings.toml"
	// The rest lie in stateDir.
	stateDir     = "batch"
	manifestName = "manifest.json"
	selectedName = "selected.json"
	recordsDir   = "views"
)

// A Manifest describes a scan. It is written once, unless the scan is Followed.
type Manifest struct {
	FormatVersion int    `json:"format_version"`
	Version       string `json:"phaseret_version"`
	// Solver is the revision that began the scan.
	Solver revision.Number `json:"solver_revision"`
	// Reader counts the changes in how the input's angles are read.
	Reader int `json:"reader_revision,omitempty"`
	// ID tells this scan from one that --force put in its place.
	ID string `json:"id"`
	// Views counts the whole scan, whichever range was chosen.
	Views int `json:"views"`
	// Followed says that the scan was begun while it was written, so views may be added.
	Followed bool `json:"followed,omitempty"`
	// Rows and Cols are those of a phase image.
	Rows int `json:"rows"`
	Cols int `json:"columns"`
	// PixelSize is that of a phase image in metres, or 0 if unknown.
	PixelSize float64 `json:"effective_pixel_size_m"`
	// Settings is the text of settings.toml.
	Settings string `json:"settings"`
	// Angles has one entry per view, in degrees, or is empty if they are unknown.
	Angles []float64 `json:"angles_deg"`
	// Places says where each view would be if no file were missing. It is empty if none is.
	Places []int `json:"places,omitempty"`
	// Flips say how the detector mirrors the views, and so the results.
	Flips facility.Flips `json:"flips,omitzero"`
	// Names says where each view comes from, with " + " between distances.
	Names []string `json:"names"`
	// Shared lists the files of flats, darks, mask and support.
	Shared []FileStamp `json:"shared_files"`
	// Stage refers to the views and the pixels of a phase image.
	Stage facility.Stage `json:"stage,omitzero"`
	// Shifts sums the numbers in the table of --shifts, if any.
	Shifts string `json:"shifts,omitempty"`
}

// A FileStamp is what shows, without reading a file, that it has not changed.
type FileStamp struct {
	Path     string `json:"path"`
	Size     int64  `json:"size"`
	Modified int64  `json:"modified_ns"`
}

// A Folder reads the results of a scan, also while runs add to them. It may be
// used from several goroutines.
type Folder struct {
	Dir string
	Manifest
	// Options are Manifest.Settings, parsed.
	Options options.Options
	// Selected is the range of views that the latest command asked for.
	Selected Range
}

// Open reads the manifest in dir, and writes nothing. If dir holds no scan, the
// error wraps fs.ErrNotExist.
func Open(dir string) (*Folder, error) {
	f := &Folder{Dir: dir}
	path := f.state(manifestName)
	err := readJSON(path, &f.Manifest)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s holds no scan of phaseret batch: %w", dir, err)
	case err != nil:
		return nil, err
	case f.FormatVersion != formatVersion:
		return nil, fmt.Errorf("%s: format_version is %d, but this phaseret reads only %d", path, f.FormatVersion, formatVersion)
	case f.Views < 1 || len(f.Names) != f.Views || len(f.Places) != 0 && len(f.Places) != f.Views || len(f.Angles) != 0 && len(f.Angles) != f.Views || !filepath.IsLocal(f.ID):
		return nil, fmt.Errorf("%s: is damaged", path)
	}
	if f.Options, err = options.ReadTOML(strings.NewReader(f.Settings)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := readOptional(f.state(selectedName), &f.Selected); err != nil {
		return nil, err
	}
	return f, nil
}

// Positions lists the views that the outputs show, in the order of the scan:
// the selected ones, and all that any run has tried.
func (f *Folder) Positions() []int {
	selected := f.Selected.Positions(f.Views)
	return slices.DeleteFunc(Range{}.Positions(f.Views), func(view int) bool {
		_, chosen := slices.BinarySearch(selected, view)
		return !chosen && f.isUntried(view)
	})
}

// StackNames returns the names of the scan's NPY stack and its NXtomo file.
func (f *Folder) StackNames() (npy, nxtomo string) {
	if f.Options.OnlyAbsorbs() {
		return absorptionStackName, absorptionNXtomoName
	}
	return StackName, NXtomoName
}

// mainDir holds the images that show the object.
func (f *Folder) mainDir() string {
	if f.Options.OnlyAbsorbs() {
		return absorptionDir
	}
	return phaseDir
}

// ImagePath names the file of a view's Image, which is NPY or TIFF.
func (f *Folder) ImagePath(view int) string { return f.imagePath(f.mainDir(), view) }

// Image reads the phase of a view that is Done, or its absorption if the object only absorbs.
func (f *Folder) Image(view int) (data.Frame, error) {
	frame, err := data.ReadFrame(f.ImagePath(view))
	if err == nil && (frame.Rows != f.Rows || frame.Cols != f.Cols) {
		return data.Frame{}, fmt.Errorf("%s: has %d × %d pixels, but the scan has %d × %d: delete it and run the scan again",
			f.ImagePath(view), frame.Rows, frame.Cols, f.Rows, f.Cols)
	}
	return frame, err
}

func (f *Folder) imagePath(kind string, view int) string {
	return filepath.Join(f.Dir, kind, fmt.Sprintf("%06d.%s", view, f.Options.Format))
}

func (f *Folder) state(names ...string) string {
	return filepath.Join(f.Dir, stateDir, filepath.Join(names...))
}

func readJSON[T any](path string, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s: is damaged: %w", path, err)
	}
	return nil
}

// readOptional leaves value as it is if there is no file.
func readOptional[T any](path string, value *T) error {
	if err := readJSON(path, value); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
