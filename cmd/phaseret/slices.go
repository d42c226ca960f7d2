package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
	"github.com/phaseret/phaseret/internal/scan/slices"
)

type slicesJob struct {
	output
	settings   slices.Settings
	rows       rowChoice
	angles     *options.Angles
	axis, tilt float64
	tiff       bool
}

func newSlicesCommand() *cobra.Command {
	var job slicesJob
	command := &cobra.Command{
		Use:   "slices DIR -o OUT",
		Short: "Back-project a few rows of a scan",
		Long: `Turn rows of the finished or partial scan in DIR into slices, by filtered
back-projection of a parallel beam. They hold δ if energy and pixel size are
known, and otherwise radians per pixel. The axis, its tilt and each view's shift
are found and undone, a half acquisition is joined, and stray views are left out.
For a whole volume, see phaseret volume. For wide cones, give the phase.nx of
batch --nxtomo to a program such as nabu.`,
		Example: `  # Three rows, with the axis found from the views
  phaseret slices scan -o slices

  # Two rows about a known axis, with ring artefacts suppressed
  phaseret slices scan --rows 60,96 --axis 97.5 --rings --tiff -o slices`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.Var(options.Repeated(job.rows.add), "rows", "`rows` of the scan's images, from 0, with commas; START:STOP[:STEP] is a range without STOP (default: at 1/4, 1/2 and 3/4 of the height)")
	flags.Float64Var(&job.axis, "axis", 0, "`column` of the rotation axis in the scan's images, from 0 (default: found from the views)")
	help.Views.Add(flags, func(flags *pflag.FlagSet) {
		flags.Float64Var(&job.tilt, "tilt", 0, "`degrees` by which the lower end of the axis leans left (default: found from the views)")
		flags.BoolVar(&job.settings.PinShifts, "pin-shifts", false, "hold each view's shift at the table of batch --shifts, or at 0")
	})
	options.AddAnglesFlag(flags, &job.angles, "those of batch")
	flags.Var(options.Choice(&job.settings.Filter, slices.Filters()), "filter", "`window`, from sharp to smooth: "+options.Join(slices.Filters(), ", ")+" (default: ramp)")
	flags.BoolVar(&job.settings.Rings, "rings", false, "suppress ring artefacts")
	flags.Var(options.AtLeast(&job.settings.Threads, 1), "threads", "`number` of cores to use (default: all)")
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		job.addFlags(flags)
		flags.BoolVar(&job.tiff, "tiff", false, "also write slices.tif")
	})
	help.First(flags, "output")
	return command
}

func (job *slicesJob) run(command *cobra.Command, dirs []string) error {
	if len(dirs) != 1 {
		return usagef("name one folder that phaseret batch wrote")
	}
	if err := job.validate(); err != nil {
		return err
	}
	if command.Flags().Changed("axis") {
		job.settings.Axis = &job.axis
	}
	if command.Flags().Changed("tilt") {
		job.settings.Tilt = &job.tilt
	}
	folder := slices.In(job.dir, job.force)
	if err := folder.Check(); err != nil {
		return err
	}
	scan, warnings, err := gather.Sinograms(command.Context(), dirs[0], job.angles)
	if usage, ok := errors.AsType[batch.UsageError](err); ok {
		return usageError{usage}
	} else if err != nil {
		return err
	}
	if job.settings.Rows, err = job.rows.of(scan.Rows); err != nil {
		return err
	}
	r, err := slices.Reconstruct(command.Context(), scan, job.settings)
	if _, unsuited := errors.AsType[slices.SettingsError](err); unsuited {
		return usageError{err}
	} else if err != nil {
		return err
	}
	r.Warnings = append(r.Warnings, warnings...)
	warn(command, r.Warnings)
	if err := r.Save(command.Context(), folder, job.tiff, scan.TableFile); err != nil {
		return err
	}
	job.announce(command, fmt.Sprintf("%s of %s from %s, axis at column %.2f (%s)%s",
		plural(len(r.Slices), "slice"), r.Quantity, plural(r.Views, "view"), r.Axis, r.AxisSource, corrections(r)))
	return nil
}

func corrections(r *slices.Result) (text string) {
	if r.Tilt != 0 {
		text += fmt.Sprintf(", tilted by %.2f°", r.Tilt)
	}
	if r.Motion != [2]float64{} {
		text += fmt.Sprintf(", shifts of %.2f pixels rms in x and %.2f in y undone", r.Motion[0], r.Motion[1])
	}
	if r.Half {
		text += ", joined as a half acquisition"
	}
	return text
}
