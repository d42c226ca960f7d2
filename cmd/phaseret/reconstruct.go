package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/report/result"
)

// mostNeeded names the flags that a first run on raw frames takes.
var mostNeeded = []string{"energy", "pixel-size", "distance", "source-distance", "fresnel-number", "flat", "dark", "delta-beta", "output"}

type reconstruction struct {
	options  options.Options
	output   output
	noFigure bool
}

func newReconstructCommand() *cobra.Command {
	job := reconstruction{options: options.Default()}
	command := &cobra.Command{
		Use:   "reconstruct HOLOGRAM... -o DIR",
		Short: "Retrieve the phase of one view",
		Long: `Retrieve the phase of one view from holograms in TIFF, NPY, NPZ, EDF, HDF5, PNG or
JPEG. Several files, or several frames of a file, are several distances.

Give the geometry as --fresnel-number, or as --energy (or --wavelength),
--pixel-size and --distance, each with its unit. The rest follows from the data.
An HDF5 scan brings the geometry, flats and darks that it records; flags override
them, and --frame picks the projection. FILE:/path names any dataset.

DIR receives phase.npy (radians), model.npy, counts.npy, figure.png,
report.json and settings.toml, with which --config repeats the run. Where they
are recovered, absorption.npy, beam_amplitude.npy and beam_phase.npy join them.

The phase is 0 in the empty beam, which is found in the data unless --empty-beam
names its edges. Heed the warnings: a fit can converge and still leave the
specimen's overall shape open.`,
		Example: `  # A parallel beam
  phaseret reconstruct hologram.tiff --energy 11keV --pixel-size 105nm --distance 79mm -o out

  # A cone beam, and an object that absorbs
  phaseret reconstruct hologram.tiff --energy 8keV --pixel-size 6.5um --distance 5m \
      --source-distance 80mm --delta-beta 100 -o out

  # Two distances
  phaseret reconstruct near.npy far.npy --fresnel-number 0.003,0.002 -o out

  # Part of the frame, binned, with the phase as TIFF too
  phaseret reconstruct hologram.tiff --fresnel-number 0.003 --roi 8:120,0:128 --bin 2 \
      --format tiff -o out

  # An earlier run again, with one change
  phaseret reconstruct --config out/settings.toml --weight 3 -o smoother

  # Paganin's method, for a thick specimen near the detector
  phaseret reconstruct hologram.tiff --fresnel-number 0.3 --delta-beta 10 --method paganin -o out`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	options.AddConfigFlag(flags)
	job.options.AddFlags(flags)
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		job.output.addFlags(flags)
		flags.BoolVar(&job.noFigure, "no-figure", false, "leave out figure.png")
	})
	help.First(flags, mostNeeded...)
	return command
}

func (job *reconstruction) run(command *cobra.Command, paths []string) error {
	start := time.Now()
	plan, err := planFor(command, &job.options, paths)
	if err := cmp.Or(err, job.output.validate()); err != nil {
		return err
	}
	defer limitCores(plan.Settings.Threads)()
	folder := result.In(job.output.dir, job.output.force)
	if err := folder.Check(job.options.Inputs()...); err != nil {
		return err
	}
	view, err := job.load(command, plan, folder)
	if err != nil {
		return err
	}
	r, err := job.solve(command, view, plan.Settings)
	if err != nil {
		return err
	}
	warn(command, r.Warnings[len(view.Warnings):])
	meta := result.Metadata{
		Options: job.options, Fresnel: view.Problem.Fresnel, PixelSize: view.PixelSize,
		Refined: view.Refined, Shifts: view.Shifts, Unmeasured: view.Unmeasured, Calibrations: view.Calibrations,
		Seconds: time.Since(start).Seconds(), Version: version(),
	}
	var draw func(io.Writer) error
	if !job.noFigure {
		draw = func(w io.Writer) error { return compose.Summary(w, r, meta) }
	}
	if err := result.Save(command.Context(), folder, r, meta, draw); err != nil {
		return err
	}
	job.output.announce(command, describeResult(r, view, time.Since(start)))
	return nil
}

// planFor completes o from the arguments, --config and the files, and checks it.
func planFor(command *cobra.Command, o *options.Options, paths []string) (options.Plan, error) {
	o.Holograms = paths
	if err := o.ApplyConfig(command.Flags()); err != nil {
		return options.Plan{}, usageError{err}
	}
	if len(o.Holograms) == 0 {
		return options.Plan{}, usagef("the hologram is missing: name an image file")
	}
	warnings, err := o.CompleteFromFiles(o.Views(), o.Holograms)
	if err != nil {
		return options.Plan{}, err
	}
	warn(command, warnings)
	plan, err := o.Plan()
	if err != nil {
		return options.Plan{}, usageError{err}
	}
	plan.Warn = func(sentence string) { warn(command, []string{sentence}) }
	return plan, nil
}

func (job *reconstruction) load(command *cobra.Command, plan options.Plan, folder result.Folder) (*beamline.View, error) {
	view, err := beamline.Load(command.Context(), plan.Measurement, plan.Settings)
	if err != nil {
		return nil, err
	}
	// Only now are the files of folders and patterns known.
	return view, folder.Check(view.Files...)
}

func (job *reconstruction) solve(command *cobra.Command, view *beamline.View, settings holo.Settings) (*holo.Result, error) {
	update, erase := startProgress(command.ErrOrStderr(), "Reconstructing", job.output.quiet)
	defer erase()
	settings.Progress = update
	return view.Reconstruct(command.Context(), settings)
}

func describeResult(r *holo.Result, view *beamline.View, elapsed time.Duration) string {
	unmeasured := ""
	if count := view.Unmeasured.Total(); count > 0 {
		unmeasured = plural(count, "pixel") + " left out, "
	}
	wave := ""
	if r.Flat == holo.FlatWave {
		wave = "beam as a wave, "
	}
	specimen := ""
	if text := describeSpecimen(result.SpecimenOf(r)); text != "" {
		specimen = text + ", "
	}
	return fmt.Sprintf("%d × %d pixels, %s, %.0f photons a pixel, %s%s%sdeviance %.3g, %s, %.2f s",
		r.Phase.Rows, r.Phase.Cols, describeNumbers(view.Problem.Fresnel), r.Photons, unmeasured, wave, specimen, r.Deviance,
		describeLargeScales(r, math.IsInf(view.Problem.BetaDelta, 1)), elapsed.Seconds())
}

// describeSpecimen is empty unless absorption was fitted or the phase is negative.
func describeSpecimen(s result.Specimen) string {
	var parts []string
	if s.DeltaBeta != 0 {
		parts = append(parts, "fitted δ/β "+s.Ratio())
	}
	if s.Material == holo.FreeAbsorption {
		parts = append(parts, "absorption as a second image")
	}
	if s.Sign == holo.Negative {
		parts = append(parts, "negative phase")
	}
	return strings.Join(parts, ", ")
}

// describeLargeScales says what fixed the phase's zero, and how well its low spatial frequencies are known.
func describeLargeScales(r *holo.Result, onlyAbsorbs bool) string {
	text := "no empty beam"
	if r.ZeroFromFlat {
		text += ", zero from the flat"
	}
	if r.EmptyShare > 0 {
		text = fmt.Sprintf("%.3g%% empty beam", 100*r.EmptyShare)
	}
	if edges := result.EmptyBeamOf(r).Set(); edges != holo.NoEdge {
		text += fmt.Sprintf(" (edges: %s)", edges)
	}
	if r.Uncertainty > 0 {
		text += fmt.Sprintf(", large scales ±%.2g", r.Uncertainty)
		if !onlyAbsorbs {
			text += " rad"
		}
	}
	return text
}
