package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/resolution"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

type resolving struct {
	plot, table   string
	format        figure.Format
	splitting     resolution.Splitting
	asJSON, force bool
}

func newResolutionCommand() *cobra.Command {
	var job resolving
	command := &cobra.Command{
		Use:   "resolution DIR [DIR2]",
		Short: "Measure the resolution by Fourier ring correlation",
		Long: `Correlate the phase of two results, from separate exposures of the same view. With
one result, split its photons at random into two halves and solve both with its
settings.

The resolution is the full period at which the correlation first falls below the
half-bit or the 1/7 threshold. The half period is printed beside it. A penalty or
a constraint that both images share can flatter the figure.`,
		Example: `  phaseret resolution out
  phaseret resolution out --json -o frc.pdf --csv frc.csv`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.BoolVar(&job.asJSON, "json", false, "print JSON")
	flags.StringVarP(&job.plot, "output", "o", "", "plot the curve in this PNG, PDF or SVG `file`")
	flags.StringVar(&job.table, "csv", "", "write the curve's numbers to this `file`")
	flags.BoolVar(&job.force, "force", false, "replace those files if they exist")
	flags.Uint64Var(&job.splitting.Seed, "seed", 1, "`number` that fixes the split of one result")
	flags.IntVar(&job.splitting.Threads, "threads", 0, "`number` of cores to solve on (default all)")
	return command
}

// A ringReport is what resolution prints. Lengths are in metres.
type ringReport struct {
	FormatVersion int `json:"format_version"`
	// Split and Seed are null for two results.
	Split      *splitKind   `json:"split"`
	Seed       *uint64      `json:"seed"`
	PixelSize  *float64     `json:"effective_pixel_size_m"`
	HalfBit    ringCrossing `json:"half_bit"`
	OneSeventh ringCrossing `json:"one_seventh"`
	Warnings   []string     `json:"warnings"`
}

type splitKind string

const (
	binomialSplit    splitKind = "binomial"
	approximateSplit splitKind = "approximate"
)

// A ringCrossing has null for each number that was not measured.
type ringCrossing struct {
	Outcome    resolution.Outcome `json:"outcome"`
	Frequency  *float64           `json:"cycles_per_pixel"`
	FullPixels *float64           `json:"full_period_pixels"`
	HalfPixels *float64           `json:"half_period_pixels"`
	Full       *float64           `json:"full_period_m"`
	Half       *float64           `json:"half_period_m"`
	Recovers   bool               `json:"recovers"`
}

// A phasePair is the two images to correlate, and what is known of them.
type phasePair struct {
	phases    [2]data.Frame
	pixelSize float64
	// aperture is the highest frequency that the holograms can hold.
	aperture float64
	split    splitKind
	warnings []string
}

func (job *resolving) run(command *cobra.Command, dirs []string) error {
	if err := job.check(command, dirs); err != nil {
		return err
	}
	load := job.halves
	if len(dirs) == 2 {
		load = job.twoResults
	}
	pair, err := load(command, dirs)
	if err != nil {
		return err
	}
	curve, err := resolution.Correlate(pair.phases[0], pair.phases[1])
	if err != nil {
		return err
	}
	pair.warnings = append(pair.warnings, curve.Doubts(pair.aperture)...)
	warn(command, pair.warnings)
	return errors.Join(job.print(command.OutOrStdout(), curve, pair), job.write(curve, pair.pixelSize))
}

func (job *resolving) check(command *cobra.Command, dirs []string) (err error) {
	switch {
	case len(dirs) < 1 || len(dirs) > 2:
		return usagef("name one or two folders that phaseret reconstruct wrote")
	case len(dirs) == 2 && command.Flags().Changed("seed"):
		return usagef("--seed fixes the split of one result: leave it out for two")
	case job.splitting.Threads < 0:
		return usagef("--threads is %d, but must be positive", job.splitting.Threads)
	case job.plot != "" && filepath.Clean(job.plot) == filepath.Clean(job.table):
		return usagef("-o and --csv name the same file: give each its own")
	}
	if job.plot != "" {
		if job.format, err = figure.FormatOf(job.plot); err != nil {
			return usageError{err}
		}
	}
	return errors.Join(job.checkOutput(job.plot, dirs), job.checkOutput(job.table, dirs))
}

func (job *resolving) checkOutput(path string, dirs []string) error {
	if path == "" {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: create its folder first", path)
	}
	existing, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case existing.IsDir():
		return fmt.Errorf("%s is a folder: name a file", path)
	case slices.ContainsFunc(dirs, func(dir string) bool { return result.Uses(dir, path) }):
		return fmt.Errorf("%s belongs to a result or its inputs: choose another name", path)
	case !job.force:
		return fmt.Errorf("%s exists: add --force to replace it", path)
	}
	return nil
}

func (job *resolving) halves(command *cobra.Command, dirs []string) (phasePair, error) {
	r, meta, err := result.Load(dirs[0])
	if err != nil {
		return phasePair{}, err
	}
	update, erase := startProgress(command.ErrOrStderr(), "Solving both halves", false)
	defer erase()
	job.splitting.Progress = update
	halves, err := resolution.SolveHalves(command.Context(), r, meta, job.splitting)
	if err != nil {
		return phasePair{}, fmt.Errorf("%s: %w", dirs[0], err)
	}
	pair := phasePair{
		phases: halves.Phases, pixelSize: meta.PixelSize, aperture: resolution.Aperture(result.Image(r, meta.Options.Material), meta.Fresnel),
		split: approximateSplit, warnings: append(warnOfMisfit(dirs[0], r.Converged), halves.Warnings...),
	}
	if halves.Exact {
		pair.split = binomialSplit
	}
	return pair, nil
}

func (*resolving) twoResults(_ *cobra.Command, dirs []string) (pair phasePair, err error) {
	var counts [2][]data.Frame
	for i, dir := range dirs {
		r, meta, err := result.Load(dir)
		if err != nil {
			return pair, err
		}
		// Rounding in a typed length moves no ring.
		const tolerance = 1e-3
		if pair.pixelSize == 0 {
			pair.pixelSize = meta.PixelSize
		} else if meta.PixelSize > 0 && math.Abs(meta.PixelSize/pair.pixelSize-1) > tolerance {
			return pair, fmt.Errorf("the pixels of %s measure %s and those of %s %s: compare results of one magnification and binning",
				dirs[0], resolution.Length(pair.pixelSize), dir, resolution.Length(meta.PixelSize))
		}
		pair.aperture = max(pair.aperture, resolution.Aperture(result.Image(r, meta.Options.Material), meta.Fresnel))
		pair.phases[i], counts[i], pair.warnings = result.Image(r, meta.Options.Material), r.Counts, append(pair.warnings, warnOfMisfit(dir, r.Converged)...)
	}
	if resolution.ShareExposure(counts[0], counts[1]) {
		pair.warnings = append(pair.warnings, "The results share a hologram, so their noise correlates and this is no measure of resolution. Name one result to split its photons.")
	}
	return pair, nil
}

func warnOfMisfit(dir string, converged bool) []string {
	if converged {
		return nil
	}
	return []string{"The fit of " + dir + " did not converge. Its artefacts can correlate as well as true detail does."}
}

func newRingCrossing(c resolution.Crossing, pixelSize float64) ringCrossing {
	r := ringCrossing{Outcome: c.Outcome, Recovers: c.Recovers}
	if c.Outcome != resolution.Crosses {
		return r
	}
	period := 1 / c.Frequency
	r.Frequency, r.FullPixels, r.HalfPixels = &c.Frequency, &period, new(period/2)
	if pixelSize > 0 {
		r.Full, r.Half = new(period*pixelSize), new(period*pixelSize/2)
	}
	return r
}

func (job *resolving) print(w io.Writer, curve resolution.Curve, pair phasePair) error {
	halfBit, oneSeventh := curve.Crossing(resolution.HalfBit), curve.Crossing(resolution.OneSeventh)
	if !job.asJSON {
		_, err := fmt.Fprintf(w, "Half-bit threshold: %s\n1/7 threshold: %s\n", halfBit.Describe(pair.pixelSize), oneSeventh.Describe(pair.pixelSize))
		return err
	}
	report := ringReport{
		FormatVersion: 1, Warnings: append([]string{}, pair.warnings...),
		HalfBit: newRingCrossing(halfBit, pair.pixelSize), OneSeventh: newRingCrossing(oneSeventh, pair.pixelSize),
	}
	if pair.split != "" {
		report.Split, report.Seed = &pair.split, &job.splitting.Seed
	}
	if pair.pixelSize > 0 {
		report.PixelSize = &pair.pixelSize
	}
	return printJSON(w, report)
}

func (job *resolving) write(curve resolution.Curve, pixelSize float64) error {
	if job.plot != "" {
		page := figure.Figure{Width: figure.OneColumn, Rows: [][]figure.Panel{{curve.Panel(pixelSize)}}}
		if err := atomicfile.Write(job.plot, func(w io.Writer) error { return page.Write(w, job.format) }); err != nil {
			return err
		}
	}
	if job.table == "" {
		return nil
	}
	return atomicfile.Write(job.table, func(w io.Writer) error { return curve.WriteCSV(w, pixelSize) })
}
