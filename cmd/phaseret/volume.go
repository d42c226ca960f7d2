package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/report/resolution"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/volume"
)

type volumeJob struct {
	options  options.Options
	orders   volume.Orders
	output   output
	noFigure bool
	slurm    submission
	marks    marks
}

var errVolumeInterrupted = errors.New("interrupted; the checkpoints are kept, and the same command resumes")

func newVolumeCommand() *cobra.Command {
	job := volumeJob{options: options.Default()}
	command := &cobra.Command{
		Use:   "volume SCAN... -o DIR",
		Short: "Fit one volume to all the views of a scan",
		Long: `Fit one volume to the counts of all views of a scan, in a parallel beam about one
axis. The inputs are those of batch: a folder, a quoted pattern, a stack
or an HDF5 scan, and with several distances one input for each. An HDF5 scan
brings the geometry, angles, flats and darks that it records.

The axis, its tilt, each view's shift and the beam are fitted too. A half
acquisition gives a wider volume. Views that do not belong are left out and named.

DIR receives volume.npy as [row, y, x], figure.png, report.json, shifts.csv for
--shifts, and settings.toml, with which --config repeats the run. The voxels hold
δ if energy and pixel size are known, else radians per pixel. Heed the warnings.

The same command resumes a run that was stopped, from its last checkpoint.
With --slurm, the tasks of a job array divide each pass and the memory among them.
They exchange volumes through DIR or --scratch, which all nodes must see, and which
should be fast. If one is lost, the others go on.`,
		Example: `  # A stack of views over a half turn, and the volume for Fiji too
  phaseret volume views.npy --flat flats.npy --angles 0:177 --energy 11keV \
      --pixel-size 100nm --distance 20mm --tiff -o vol

  # That run again, about a known axis
  phaseret volume --config vol/settings.toml --axis 47.5 -o again`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	options.AddConfigFlag(flags)
	job.options.AddVolumeFlags(flags)
	help.Input.Add(flags, job.options.AddLayoutFlags)
	help.Views.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(&job.orders.Views, "views", "use only the views `START:STOP[:STEP]`, counted from 0 and without STOP")
		options.AddAnglesFlag(flags, &job.orders.Angles, "from the input")
		options.AddAxisFlag(flags, &job.orders.Axis)
		options.AddTiltFlag(flags, &job.orders.Tilt)
		job.options.AddShiftsFlag(flags)
		flags.BoolVar(&job.orders.PinShifts, "pin-shifts", false, "hold each view's shift at that of --shifts, or at 0 (default: fit them)")
		flags.BoolVar(&job.orders.KeepViews, "keep-views", false, "use check views too, and those that do not fit the others")
	})
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		job.output.addFlags(flags)
		flags.Var(&job.orders.Rows, "rows", "reconstruct only the rows `START:STOP`, from 0 after --roi and --bin, and without STOP")
		flags.BoolVar(&job.orders.TIFF, "tiff", false, "also write volume.tif, which Fiji opens with the voxel size")
		flags.BoolVar(&job.orders.Zarr, "zarr", false, "also write volume.ome.zarr, a pyramid for napari and Neuroglancer")
		flags.StringVar(&job.orders.Scratch, "scratch", "", "`folder` for what does not fit in memory, and for a checkpoint after every pass (default: in DIR, at most every 15 s)")
		flags.BoolVar(&job.noFigure, "no-figure", false, "leave out figure.png")
	})
	job.slurm.addFlags(flags, "submit the fit to Slurm, as an array of tasks that share it", defaultVolumeTasks, "`number` of tasks; the fit uses those that run at the same time")
	job.marks.addFlags(flags)
	help.First(flags, mostNeeded...)
	return command
}

func (job *volumeJob) run(command *cobra.Command, paths []string) error {
	start, ctx := time.Now(), command.Context()
	job.options.Holograms = paths
	if err := job.options.ApplyConfig(command.Flags()); err != nil {
		return usageError{err}
	}
	if err := cmp.Or(job.output.validate(), job.slurm.validate(command.Flags())); err != nil {
		return err
	}
	if goOn, err := job.checkMarks(command); !goOn {
		return err
	}
	folder := result.VolumeIn(job.output.dir, job.output.force)
	if err := folder.Check(job.options.Inputs()...); err != nil {
		return err
	}
	job.orders.Output = job.output.dir
	if job.slurm.enabled {
		job.orders.Elsewhere = &volume.Elsewhere{Tasks: job.slurm.tasks, Cores: cmp.Or(job.slurm.sbatch.Cores(), job.options.Threads)}
	}
	defer limitRuntime(job.options.Threads)()
	scan, err := volume.Prepare(ctx, job.options, job.orders, version())
	if _, usage := errors.AsType[volume.UsageError](err); usage {
		return usageError{err}
	} else if err != nil {
		return err
	}
	defer scan.Close()
	warn(command, scan.Warnings)
	// Only now are the files of folders and patterns known.
	if err := folder.Check(scan.Inputs()...); err != nil {
		return err
	}
	if job.slurm.enabled {
		return job.submit(command, scan)
	}
	err = job.fit(command, scan, folder, start)
	if errors.Is(err, context.Canceled) && scan.CanResume() {
		return errVolumeInterrupted
	}
	return err
}

func (job *volumeJob) fit(command *cobra.Command, scan *volume.Job, folder result.Folder, start time.Time) error {
	ctx := command.Context()
	job.say(command, scan.Forecast)
	update, erase := startLongProgress(command.ErrOrStderr(), "Reconstructing", job.output.quiet)
	v, err := scan.Run(ctx, update)
	if erase(); errors.Is(err, volume.ErrDone) {
		job.sayDone(command)
		return nil
	} else if err != nil {
		return err
	}
	warn(command, v.Report.Warnings[len(scan.Warnings):])
	if err := scan.Save(ctx, folder, v, !job.noFigure); err != nil && scan.CanResume() {
		return fmt.Errorf("%w; the checkpoints are kept, and the same command resumes", err)
	} else if err != nil {
		return err
	}
	job.output.announce(command, describeVolume(v, time.Since(start)))
	return nil
}

func (job *volumeJob) say(command *cobra.Command, text string) {
	if text != "" && !job.output.quiet {
		_, _ = fmt.Fprintln(command.OutOrStdout(), strings.TrimSpace(text))
	}
}

func describeVolume(v *result.Volume, elapsed time.Duration) string {
	r := v.Report
	text := fmt.Sprintf("%s from %s, axis at column %.2f, ", describeVoxels(r), plural(r.Views, "view"), r.Axis)
	if r.DeltaBeta != nil && !v.Options.HasRatio() {
		text += "fitted δ/β " + result.Specimen{DeltaBeta: *r.DeltaBeta}.Ratio() + ", "
	}
	text += fmt.Sprintf("deviance %.3g, ", r.Deviance)
	if r.Period != nil {
		text += "full period " + resolution.Period(*r.Period, r.Voxel()) + ", "
	}
	return text + fmt.Sprintf("%.2f s", elapsed.Seconds())
}

func describeVoxels(r result.VolumeReport) string {
	return fmt.Sprintf("%d × %d × %d voxels of %s", r.Shape[0], r.Shape[1], r.Shape[2], r.Quantity)
}
