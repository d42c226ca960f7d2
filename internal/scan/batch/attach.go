package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
	"github.com/phaseret/phaseret/internal/words"
)

// Attach makes dir the scan's folder. It creates it, or checks that it holds
// this same scan. With force it first deletes the results there. Any number of
// runs may attach at once, from any hosts.
func (s *Scan) Attach(ctx context.Context, dir string, force bool) (*Folder, error) {
	if err := s.checkApart(dir); err != nil {
		return nil, err
	}
	if force || isBarren(dir) {
		if err := wipe(ctx, dir); err != nil {
			return nil, err
		}
	}
	f, err := openOrCreate(dir, s.manifest)
	if err != nil {
		return nil, err
	}
	recorded := f.Manifest
	f.Manifest = recorded.grownTo(s.manifest)
	if found := changes(f.Manifest, s.manifest); len(found) > 0 {
		return nil, f.refuse(found...)
	}
	if err := s.joinFollowed(ctx, f); err != nil {
		return nil, err
	}
	if s.lease, err = newLease(f); err != nil {
		return nil, err
	}
	s.folder = f
	s.lease.sweep()
	if found, err := s.loadSettlement(ctx); err != nil {
		return nil, err
	} else if found && s.covered == 0 {
		if err := s.checkInputs(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.upgradeFolder(); err != nil {
		return nil, err
	}
	if !reflect.DeepEqual(recorded, f.Manifest) {
		if err := s.lease.writeJSON(f.state(manifestName), f.Manifest); err != nil {
			return nil, err
		}
	}
	return f, s.furnish()
}

// furnish adds what a run that was killed early may have left out.
func (s *Scan) furnish() error {
	f := s.folder
	if !exists(filepath.Join(f.Dir, settingsName)) {
		told, _ := f.givenAngles() // Gathering reports orders that cannot be read.
		text, err := told.Keys().In(f.Settings)
		if err == nil {
			err = s.writeSettings(text)
		}
		if err != nil {
			return err
		}
	}
	if err := s.keepOrders(); err != nil {
		return err
	}
	if err := f.makeImageDirs(holo.AutoMaterial); err != nil {
		return err
	}
	if f.Selected != s.selected {
		f.Selected = s.selected
		if err := s.lease.writeJSON(f.state(selectedName), s.selected); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scan) writeSettings(text string) error {
	_, err := s.lease.write(filepath.Join(s.folder.Dir, settingsName), func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
	return err
}

func (f *Folder) makeImageDirs(material holo.Material) error {
	for _, kind := range f.imageDirs(material) {
		if err := os.MkdirAll(filepath.Join(f.Dir, kind), 0o777); err != nil {
			return err
		}
	}
	return nil
}

func openOrCreate(dir string, m Manifest) (*Folder, error) {
	// Listed first, since another run writes these only after its manifest.
	present := outputsIn(dir)
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder: choose another -o", dir)
	}
	if f, err := Open(dir); !errors.Is(err, fs.ErrNotExist) {
		return f, err
	}
	if len(present) > 0 {
		return nil, fmt.Errorf("%s already exists, and belongs to no scan: add --force to replace it, or choose another -o", present[0])
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	state := filepath.Join(dir, stateDir)
	createErr := createOnce(dir, state, manifestName, m, recordsDir, runsDir(m.ID))
	f, err := Open(dir)
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return f, err
	case exists(state):
		return nil, fmt.Errorf("%s is in the way, and belongs to no scan: move it, or choose another -o", state)
	default:
		return nil, fmt.Errorf("cannot write in %s: %w", dir, createErr)
	}
}

// checkApart refuses a folder whose outputs would replace or join the inputs.
func (s *Scan) checkApart(dir string) error {
	own := func(path string, names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return result.SameFile(path, filepath.Join(dir, name)) })
	}
	for _, input := range s.Options.Inputs() {
		if own(input, ".") {
			return usagef("%s is an input, and the results would mix with its frames: choose another -o", dir)
		}
	}
	checked := map[string]bool{}
	for _, path := range s.run.Files {
		parent := filepath.Dir(path)
		if !checked[parent] && own(parent, phaseDir, absorptionDir, stateDir) ||
			slices.Contains(topOutputs, filepath.Base(path)) && own(parent, ".") {
			return usagef("%s is an input, and lies where the results go: choose another -o", path)
		}
		checked[parent] = true
	}
	return nil
}

var (
	topOutputs = append([]string{
		SummaryName, OverviewName, StackName, NXtomoName, absorptionStackName, absorptionNXtomoName, settingsName,
	}, result.BeamNames()...)
	imagePattern = regexp.MustCompile(`^\d{6,}\.(npy|tiff)$`)
)

// outputsIn lists the files in dir that are named as results are.
func outputsIn(dir string) (paths []string) {
	for _, name := range topOutputs {
		if path := filepath.Join(dir, name); exists(path) {
			paths = append(paths, path)
		}
	}
	for _, kind := range []string{phaseDir, absorptionDir} {
		entries, _ := os.ReadDir(filepath.Join(dir, kind))
		for _, entry := range entries {
			if imagePattern.MatchString(entry.Name()) {
				paths = append(paths, filepath.Join(dir, kind, entry.Name()))
			}
		}
	}
	return paths
}

// isBarren reports a scan in which no view could be solved, so that the user
// may correct the command without --force.
func isBarren(dir string) bool {
	f, err := Open(dir)
	return err == nil && exists(f.state(barrenName)) && !exists(f.state(settledDir)) && f.Running() == 0
}

// wipe deletes a scan. Its state goes first and in one step, which also stops
// any run that was overlooked from publishing: see lease.
func wipe(ctx context.Context, dir string) error {
	if f, err := Open(dir); err == nil {
		if running := f.countRunning(func() { listen(ctx) }); running > 0 {
			return fmt.Errorf("%s is in use by %s: stop that first. A run that was killed on another host counts for %v more at most",
				dir, words.Plural(running, "other run"), staleAfter)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	state := filepath.Join(dir, stateDir)
	if exists(filepath.Join(state, manifestName)) {
		trash := atomicfile.TempName(dir)
		if err := os.Rename(state, trash); err != nil {
			return err
		}
		if err := os.RemoveAll(trash); err != nil {
			return err
		}
	}
	for _, path := range outputsIn(dir) {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, kind := range []string{phaseDir, absorptionDir} {
		if path := filepath.Join(dir, kind); isDir(path) {
			_ = os.Remove(path) // It fails, as it should, unless the folder is empty.
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isDir(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.IsDir()
}
