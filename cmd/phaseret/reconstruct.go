package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/figure"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/result"
)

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
		Long: `Retrieve the phase of one view from TIFF or NPY holograms. Several files, or
several frames of a file, are several distances.

Give the geometry as --fresnel-number, or as --energy (or --wavelength),
--pixel-size and --distance, each with its unit. The rest follows from the data.

DIR receives phase.npy (radians), model.npy, counts.npy, figure.png,
settings.toml and report.json.`,
		Example: `  # A parallel beam
  phaseret reconstruct hologram.tiff --energy 11keV --pixel-size 105nm --distance 79mm -o out

  # A cone beam, and an object that absorbs
  phaseret reconstruct hologram.tiff --energy 8keV --pixel-size 6.5um --distance 5m --source-distance 80mm --delta-beta 100 -o out

  # Two distances
  phaseret reconstruct near.npy far.npy --fresnel-number 0.003,0.002 -o out

  # A quick look
  phaseret reconstruct hologram.tiff --fresnel-number 0.003 --method ctf -o out`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	job.options.AddFlags(flags)
	job.output.addFlags(flags)
	flags.BoolVar(&job.noFigure, "no-figure", false, "leave out figure.png")
	return command
}

func (job *reconstruction) run(command *cobra.Command, paths []string) error {
	start := time.Now()
	job.options.Holograms = paths
	plan, err := job.plan()
	if err != nil {
		return err
	}
	folder := result.In(job.output.dir, job.output.force)
	if err := folder.Check(paths...); err != nil {
		return err
	}
	r, err := job.solve(command, plan)
	if err != nil {
		return err
	}
	meta := result.Metadata{
		Options: job.options, FresnelNumbers: horizontal(plan.Problem.Fresnel), PixelSize: plan.PixelSize,
		Seconds: time.Since(start).Seconds(), Version: version(),
	}
	for _, warning := range r.Warnings {
		command.PrintErrln("phaseret: warning:", warning)
	}
	var draw func(io.Writer) error
	if !job.noFigure {
		draw = func(w io.Writer) error { return figure.Summary(w, r, plan.PixelSize) }
	}
	if err := result.Save(command.Context(), folder, r, meta, draw); err != nil {
		return err
	}
	job.output.announce(command, fmt.Sprintf("%d × %d pixels, %s, %.0f photons a pixel, deviance %.3g, %.2f s",
		r.Phase.Rows, r.Phase.Cols, describeNumbers(plan.Problem.Fresnel), r.Photons, r.Deviance, time.Since(start).Seconds()))
	return nil
}

// plan checks the command line.
func (job *reconstruction) plan() (options.Plan, error) {
	if len(job.options.Holograms) == 0 {
		return options.Plan{}, usagef("the hologram is missing: name a TIFF or NPY file")
	}
	plan, err := job.options.Plan()
	if err != nil {
		return options.Plan{}, usageError{err}
	}
	return plan, job.output.validate()
}

func (job *reconstruction) solve(command *cobra.Command, plan options.Plan) (*holo.Result, error) {
	frames, names, err := readHolograms(command.Context(), job.options.Holograms, plan.Problem.Fresnel)
	if err != nil {
		return nil, err
	}
	update, erase := startProgress(command.ErrOrStderr(), "Reconstructing", job.output.quiet)
	defer erase()
	plan.Problem.Holograms, plan.Settings.Progress = frames, update
	r, err := holo.Reconstruct(command.Context(), plan.Problem, plan.Settings)
	return r, nameFrame(err, names)
}
