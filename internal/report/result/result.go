// Package result writes and loads the folder that holds one reconstruction,
// and writes that of a simulation. docs/results.md describes their files.
package result

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/revision"
)

const (
	phaseName          = "phase.npy"
	phaseTIFFName      = "phase.tiff"
	absorptionName     = "absorption.npy"
	absorptionTIFFName = "absorption.tiff"
	modelName          = "model.npy"
	countsName         = "counts.npy"
	figureName         = "figure.png"
	settingsName       = "settings.toml"
	reportName         = "report.json"
)

// Metadata is what a saved result records beside the holo.Result.
type Metadata struct {
	Options options.Options
	// Fresnel has one entry per distance, as fitted and per pixel of the phase.
	Fresnel []fresnel.Number
	// Refined is what autofocus found, in the terms of --fresnel-number, or nil.
	Refined []float64
	// Shifts has one entry per distance, or is nil if nothing was registered.
	Shifts []beamline.Shift
	// Unmeasured counts detector pixels, over all distances.
	Unmeasured beamline.Census
	// Calibrations has one entry per distance.
	Calibrations []beamline.Calibration
	// PixelSize is in metres in the plane of the sample, or 0 if unknown.
	PixelSize float64
	// Seconds is the time taken to read the holograms and solve.
	Seconds float64
	// Version is that of the phaseret that made the result.
	Version string
	// Solver is set by Load. Save takes every result for one of the present solver.
	Solver revision.Number
}

// Image returns what shows the object: its phase, or its absorption if it has none.
func Image(r *holo.Result, material options.Material) data.Frame {
	if material.OnlyAbsorbs() {
		return r.Absorption
	}
	return r.Phase
}

// In returns the Folder for a reconstruction in dir.
func In(dir string, force bool) Folder {
	return Folder{
		Dir: dir, Force: force,
		Names: slices.Concat(
			[]string{phaseName, phaseTIFFName, absorptionName, absorptionTIFFName}, BeamNames(),
			[]string{modelName, countsName, figureName, settingsName, reportName},
		),
	}
}

// Save writes a result to a folder made by In. figure writes the PNG, or is nil.
func Save(ctx context.Context, folder Folder, r *holo.Result, meta Metadata, figure func(io.Writer) error) error {
	files := []File{
		NPY(phaseName, r.Phase),
		NPY(modelName, r.Model...),
		NPY(countsName, r.Counts...),
		{Name: settingsName, Write: meta.Options.WriteTOML},
		jsonFile(reportName, newReport(r, meta)),
	}
	absorbs, tiff := len(r.Absorption.Pix) > 0, meta.Options.Format == options.TIFF
	if absorbs {
		files = append(files, NPY(absorptionName, r.Absorption))
	}
	files = append(files, BeamFiles(r.Beams, options.NPY, meta.PixelSize)...)
	if tiff {
		files = append(files, BeamFiles(r.Beams, options.TIFF, meta.PixelSize)...)
		files = append(files, tiffFile(phaseTIFFName, r.Phase, meta.PixelSize))
	}
	if absorbs && tiff {
		files = append(files, tiffFile(absorptionTIFFName, r.Absorption, meta.PixelSize))
	}
	if figure != nil {
		files = append(files, File{Name: figureName, Write: figure})
	}
	return folder.Write(ctx, files)
}

func tiffFile(name string, frame data.Frame, pixelSize float64) File {
	return File{Name: name, Write: func(w io.Writer) error { return data.WriteTIFF(w, frame, pixelSize) }}
}

// Load reads what Save wrote in dir. It does not need the holograms' files.
func Load(dir string) (*holo.Result, Metadata, error) {
	if HoldsVolume(dir) {
		return nil, Metadata{}, fmt.Errorf("%s holds a volume, not the result of one view: its resolution and fit are in its %s", dir, reportName)
	}
	rep, err := readFile(filepath.Join(dir, reportName), readReport)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, Metadata{}, fmt.Errorf("%s holds no finished result of phaseret reconstruct: %w", dir, err)
	}
	if err != nil {
		return nil, Metadata{}, err
	}
	r, meta := rep.unpack()
	if meta.Options, err = readFile(filepath.Join(dir, settingsName), options.ReadTOML); err != nil {
		return nil, Metadata{}, err
	}
	fitted := r.Material == holo.FreeAbsorption || r.Material == holo.OneMaterial && !meta.Options.HasRatio()
	if r.Material == holo.OneMaterial && !fitted {
		if r.BetaDelta, err = meta.Options.Ratio(); err != nil {
			return nil, Metadata{}, fmt.Errorf("%s: %w", filepath.Join(dir, settingsName), err)
		}
	}
	if err := loadFrames(dir, r, len(meta.Fresnel), fitted || meta.Options.YieldsAbsorption()); err != nil {
		return nil, Metadata{}, err
	}
	return r, meta, nil
}

func loadFrames(dir string, r *holo.Result, distances int, absorbs bool) (err error) {
	if r.Phase, err = data.ReadFrame(filepath.Join(dir, phaseName)); err != nil {
		return err
	}
	if r.Model, err = readStack(filepath.Join(dir, modelName), distances); err != nil {
		return err
	}
	if r.Counts, err = readStack(filepath.Join(dir, countsName), distances); err != nil {
		return err
	}
	frames := slices.Concat(r.Model, r.Counts)
	if absorbs {
		if r.Absorption, err = data.ReadFrame(filepath.Join(dir, absorptionName)); err != nil {
			return err
		}
		frames = append(frames, r.Absorption)
	}
	if r.Flat == holo.FlatWave {
		if r.Beams, err = loadBeams(dir, distances); err != nil {
			return err
		}
		for _, beam := range r.Beams {
			frames = append(frames, beam.Amplitude, beam.Phase)
		}
	}
	for _, frame := range frames {
		if frame.Rows != r.Phase.Rows || frame.Cols != r.Phase.Cols {
			return fmt.Errorf("%s: the arrays differ in shape, so they are not from one run", dir)
		}
	}
	return nil
}

func readStack(path string, count int) ([]data.Frame, error) {
	stack, err := data.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = stack.Close() }()
	if stack.Len() != count {
		return nil, fmt.Errorf("%s has %d frames, but %s lists %d distances", path, stack.Len(), reportName, count)
	}
	frames := make([]data.Frame, count)
	for i := range frames {
		if frames[i], err = stack.Frame(i); err != nil {
			return nil, err
		}
	}
	return frames, nil
}

func readFile[T any](path string, read func(io.Reader) (T, error)) (value T, err error) {
	file, err := os.Open(path)
	if err != nil {
		return value, err
	}
	defer func() { _ = file.Close() }()
	if value, err = read(file); err != nil {
		return value, fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}

// Uses reports whether path is a file of the result in dir, or an input that
// its settings name.
func Uses(dir, path string) bool {
	// Load reports settings that cannot be read.
	o, _ := readFile(filepath.Join(dir, settingsName), options.ReadTOML)
	files := o.Inputs()
	for _, name := range In(dir, false).Names {
		files = append(files, filepath.Join(dir, name))
	}
	return slices.ContainsFunc(files, func(file string) bool { return SameFile(file, path) })
}
