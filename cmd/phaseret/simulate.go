package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/report/result"
)

const (
	defaultSimulatedFresnel = 0.005
	defaultScanSize         = "48x128"
)

type simulation struct {
	geometry geometry.Geometry
	material options.Material
	spec     phantom.Spec
	size     string
	views    int
	output   output
}

func newSimulateCommand() *cobra.Command {
	job := simulation{spec: phantom.Spec{Kind: phantom.Spheres, Photons: 1000}}
	command := &cobra.Command{
		Use:   "simulate -o DIR",
		Short: "Make a phantom and its holograms",
		Long: fmt.Sprintf(`Make an object of known phase, and its holograms with Poisson noise. Without a
geometry, the Fresnel number is %g.

Blocks, spheres and textured stand in the empty beam. The other kinds leave the
frame, at an angle that the seed fixes, and a section fills it.

DIR receives truth.npy (radians), hologram1.npy, hologram2.npy, ... (photon
counts, one file per distance) and case.json. With --delta-beta 0, truth.npy and
--peak-phase are the absorption, −ln of the amplitude.

With --views, a column with grains and pores makes a half turn, on %s pixels
unless --size is given. Each hologram file is then a stack of the views, truth.npy
is the volume, and flats.npy and scan.toml, for volume --config, join them.`, defaultSimulatedFresnel, defaultScanSize),
		Example: `  # Spheres at one distance
  phaseret simulate -o sim

  # A column at two distances and a lower dose
  phaseret simulate --phantom column --size 200x300 --fresnel-number 0.004,0.003 \
      --photons 200 -o sim`,
		Args: cobra.NoArgs,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.Var(options.Choice(&job.spec.Kind, phantom.Kinds()), "phantom", "`kind` of object: "+options.Join(phantom.Kinds(), ", "))
	flags.StringVar(&job.size, "size", "256", "`pixels` a side, or ROWSxCOLUMNS")
	flags.Var(options.Positive(&job.spec.Photons), "photons", "photon `count` per pixel in the empty beam")
	flags.BoolVar(&job.spec.Noiseless, "no-noise", false, "write the expected counts")
	flags.Uint64Var(&job.spec.Seed, "seed", 1, "`number` that fixes the object and the noise")
	flags.Var(options.AtLeast(&job.views, 2), "views", "make a scan with this `number` of views")
	help.Geometry.Add(flags, func(flags *pflag.FlagSet) { options.AddGeometryFlags(flags, &job.geometry) })
	help.Specimen.Add(flags, func(flags *pflag.FlagSet) {
		flags.Float64Var(&job.spec.Peak, "peak-phase", 1, "the object's largest phase in `radians`; its default takes the sign of δ/β")
		job.material.AddFlags(flags)
	})
	help.Output.Add(flags, job.output.addFlags)
	help.First(flags, "fresnel-number", "output")
	return command
}

func (job *simulation) run(command *cobra.Command, _ []string) error {
	if flags := command.Flags(); job.views > 0 {
		if !flags.Changed("size") {
			job.size = defaultScanSize
		}
		if !flags.Changed("phantom") {
			job.spec.Kind = phantom.Column
		}
	}
	pixelSize, err := job.completeSpec()
	if err != nil {
		return usageError{err}
	}
	if job.spec.BetaDelta < 0 && !command.Flags().Changed("peak-phase") {
		job.spec.Peak = -job.spec.Peak
	}
	if job.views > 0 {
		return job.runScan(command, pixelSize)
	}
	folder := result.CaseIn(job.output.dir, len(job.spec.Fresnel), job.output.force)
	if err := folder.Check(); err != nil {
		return err
	}
	sample, err := simulate(command.Context(), job.spec)
	if err != nil {
		return err
	}
	if err := result.SaveCase(command.Context(), folder, job.spec, sample, pixelSize); err != nil {
		return err
	}
	job.output.announce(command, fmt.Sprintf("%s of %s, %d × %d pixels, %s",
		plural(len(sample.Holograms), "hologram"), job.spec.Kind, job.spec.Rows, job.spec.Cols, describeNumbers(job.spec.Fresnel)))
	return nil
}

func (job *simulation) runScan(command *cobra.Command, pixelSize float64) error {
	ctx, folder := command.Context(), result.ScanCaseIn(job.output.dir, len(job.spec.Fresnel), job.output.force)
	if err := folder.Check(); err != nil {
		return err
	}
	scan, err := phantom.SimulateScan(ctx, job.spec, job.views)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return usageError{err} // It refuses only what the flags ask for.
	}
	if err := result.SaveScanCase(ctx, folder, job.spec, scan, job.geometry, job.material, pixelSize); err != nil {
		return err
	}
	job.output.announce(command, fmt.Sprintf("%s of a column, %d × %d pixels, %s",
		plural(job.views, "view"), job.spec.Rows, job.spec.Cols, describeNumbers(job.spec.Fresnel)))
	return nil
}

// completeSpec checks the command line and puts the rest of it in job.spec.
func (job *simulation) completeSpec() (pixelSize float64, err error) {
	if job.geometry.IsZero() {
		job.geometry.FresnelNumber = []float64{defaultSimulatedFresnel}
	}
	beam, err := job.geometry.Beam()
	if err != nil {
		return 0, err
	}
	if !geometry.OneScale(beam.PixelSizes) {
		return 0, errors.New("the distances differ in magnification, but simulate makes all holograms at one: give --fresnel-number, or one distance")
	}
	job.spec.Fresnel = beam.Fresnel
	if job.spec.BetaDelta, err = job.material.Ratio(); err != nil {
		return 0, err
	}
	if job.spec.Rows, job.spec.Cols, err = parseSize(job.size); err != nil {
		return 0, err
	}
	return beam.PixelSizes[0], job.output.validate()
}

func parseSize(text string) (rows, cols int, err error) {
	first, second, oblong := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if !oblong {
		second = first
	}
	rows, rowsErr := strconv.Atoi(strings.TrimSpace(first))
	cols, colsErr := strconv.Atoi(strings.TrimSpace(second))
	if rowsErr != nil || colsErr != nil {
		return 0, 0, fmt.Errorf("--size is %q, but must be like 256, or 200x300 for rows and columns", text)
	}
	return rows, cols, nil
}

// simulate stops waiting once ctx is cancelled. The abandoned work touches no file.
func simulate(ctx context.Context, spec phantom.Spec) (phantom.Sample, error) {
	var sample phantom.Sample
	done := make(chan error, 1)
	go func() {
		var err error
		sample, err = phantom.Simulate(spec)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return phantom.Sample{}, ctx.Err()
	case err := <-done:
		if err != nil {
			return phantom.Sample{}, usageError{err} // Simulate refuses only what the flags ask for.
		}
		return sample, nil
	}
}
