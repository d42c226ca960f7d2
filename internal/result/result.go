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

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

const (
	phaseName    = "phase.npy"
	modelName    = "model.npy"
	countsName   = "counts.npy"
	figureName   = "figure.png"
	settingsName = "settings.toml"
	reportName   = "report.json"
)

// Metadata is what a saved result records beside the holo.Result.
type Metadata struct {
	Options options.Options
	// FresnelNumbers has one entry per distance.
	FresnelNumbers []float64
	// PixelSize is in metres in the plane of the sample, or 0 if unknown.
	PixelSize float64
	// Seconds is the time taken to read the holograms and solve.
	Seconds float64
	// Version is that of the phaseret that made the result.
	Version string
}

// In returns the Folder for a reconstruction in dir.
func In(dir string, force bool) Folder {
	return Folder{
		Dir: dir, Force: force,
		Names: []string{phaseName, modelName, countsName, figureName, settingsName, reportName},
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
	if figure != nil {
		files = append(files, File{Name: figureName, Write: figure})
	}
	return folder.Write(ctx, files)
}

// Load reads what Save wrote in dir. It does not need the holograms' files.
func Load(dir string) (*holo.Result, Metadata, error) {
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
	if err := loadFrames(dir, r, len(meta.FresnelNumbers)); err != nil {
		return nil, Metadata{}, err
	}
	return r, meta, nil
}

func loadFrames(dir string, r *holo.Result, distances int) (err error) {
	if r.Phase, err = data.ReadFrame(filepath.Join(dir, phaseName)); err != nil {
		return err
	}
	if r.Model, err = readStack(filepath.Join(dir, modelName), distances); err != nil {
		return err
	}
	if r.Counts, err = readStack(filepath.Join(dir, countsName), distances); err != nil {
		return err
	}
	for _, frame := range slices.Concat(r.Model, r.Counts) {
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
