// Package paper repeats the numerical experiments of Hohage and Homann, and
// judges the paper's claims by their outcome. Every input is seeded.
package paper

import (
	"context"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/internal/report/result"
)

const reportName = "report.md"

// Settings say how to run the experiments.
type Settings struct {
	// Quick shrinks the experiments to a check of seconds.
	Quick bool
	// Threads is 0 for all cores. It does not change the results.
	Threads int
	// Progress receives the fraction done, from one goroutine at a time. It may be nil.
	Progress func(fraction float64)
}

// A Tally counts the paper's claims by their verdict.
type Tally struct{ Hold, Partly, Fail int }

// experiments lists them all. The report sorts their sections by number.
func experiments() []experiment {
	return []experiment{sparseExperiment, tableExperiment, retrievalExperiment, tikhonovExperiment}
}

// In returns the Folder for the experiments' files in dir.
func In(dir string, force bool) result.Folder {
	folder := result.Folder{Dir: dir, Force: force}
	for _, e := range experiments() {
		folder.Names = append(folder.Names, e.files...)
	}
	folder.Names = append(folder.Names, reportName)
	return folder
}

// Run does every experiment, and returns the files for a Folder made by In.
func Run(ctx context.Context, settings Settings) ([]result.File, Tally, error) {
	sections, err := runAll(ctx, experiments(), settings)
	if err != nil {
		return nil, Tally{}, err
	}
	var files []result.File
	for _, s := range sections {
		files = append(files, s.files...)
	}
	return append(files, reportFile(sections, settings.Quick)), tally(sections), nil
}

func runAll(ctx context.Context, all []experiment, settings Settings) ([]section, error) {
	var total, done float64
	for _, e := range all {
		total += e.seconds
	}
	var sections []section
	for _, e := range all {
		own := settings
		own.Progress = func(fraction float64) {
			if settings.Progress != nil {
				settings.Progress((done + fraction*e.seconds) / total)
			}
		}
		made, err := e.run(ctx, own)
		if err != nil {
			return nil, err
		}
		if err := e.checkDeclared(made); err != nil {
			return nil, err
		}
		own.Progress(1)
		done += e.seconds
		sections = append(sections, made...)
	}
	slices.SortFunc(sections, func(a, b section) int { return a.number - b.number })
	return sections, nil
}

// checkDeclared catches a file that the Folder would silently leave out.
func (e experiment) checkDeclared(made []section) error {
	for _, s := range made {
		for _, file := range s.files {
			if !slices.Contains(e.files, file.Name) {
				return fmt.Errorf("experiment %d made %s, which it does not declare", s.number, file.Name)
			}
		}
	}
	return nil
}
