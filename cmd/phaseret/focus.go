package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

type focusing struct {
	options       options.Options
	plot          string
	asJSON, force bool
}

func newFocusCommand() *cobra.Command {
	job := focusing{options: options.Default()}
	command := &cobra.Command{
		Use:   "focus HOLOGRAM...",
		Short: "Refine the Fresnel number from the data",
		Long: `Refine a Fresnel number or distance that is up to 20% off. Several files, or
several frames of a file, are several distances, and each is refined.

The exit code is 1 if a hologram has no clear optimum.`,
		Example: `  phaseret focus hologram.tiff --fresnel-number 0.0033 --json
  phaseret focus hologram.tiff --energy 11keV --pixel-size 105nm --distance 35mm -o focus.png`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	options.AddConfigFlag(flags)
	job.options.AddFlags(flags)
	// These stay valid, so that the flags of a reconstruction can be reused as they are.
	for _, name := range [...]string{
		"method", "penalty", "weight", "absorption", "material", "beam-drift",
		"format", "autofocus", "no-align", "support", "empty-beam", "min-phase", "max-phase",
	} {
		_ = flags.MarkHidden(name)
	}
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		flags.BoolVar(&job.asJSON, "json", false, "print JSON")
		flags.StringVarP(&job.plot, "output", "o", "", "plot the criterion in this PNG, PDF or SVG `file`")
		flags.BoolVar(&job.force, "force", false, "replace that file if it exists")
	})
	help.First(flags, "energy", "pixel-size", "distance", "source-distance", "fresnel-number", "flat", "dark")
	return command
}

func (job *focusing) run(command *cobra.Command, paths []string) error {
	plan, err := planFor(command, &job.options, paths)
	if err != nil {
		return err
	}
	if err := job.checkPlot(job.options.Inputs()); err != nil {
		return err
	}
	estimates, names, err := job.refine(command, plan)
	if err != nil {
		return err
	}
	var findings []finding
	var doubts []error
	for k, e := range estimates {
		findings = append(findings, newFinding(names[k], e, job.options.Geometry, plan.Fresnel[k].X, k))
		if e.Doubt != "" {
			doubts = append(doubts, fmt.Errorf("%s has no clear optimum: %s", names[k], e.Doubt))
		} else if e.Caveat != "" {
			warn(command, []string{names[k] + ": " + e.Caveat + "."})
		}
	}
	return errors.Join(job.print(command.OutOrStdout(), findings), job.draw(estimates), errors.Join(doubts...))
}

func (job *focusing) refine(command *cobra.Command, plan options.Plan) (estimates []beamline.Focus, names []string, err error) {
	shots, err := plan.Open()
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = shots.Close() }()
	setup, err := beamline.Prepare(command.Context(), plan.Measurement, plan.Settings, shots)
	if err != nil {
		return nil, nil, err
	}
	if err := job.checkPlot(setup.Files); err != nil {
		return nil, nil, err
	}
	for _, shot := range shots {
		names = append(names, shot.Name())
	}
	estimates, err = setup.Focus(command.Context(), shots)
	return estimates, names, err
}

func (job *focusing) checkPlot(inputs []string) error {
	if job.plot == "" {
		return nil
	}
	if _, err := figure.FormatOf(job.plot); err != nil {
		return usagef("%v", err)
	}
	if folder, err := os.Stat(filepath.Dir(job.plot)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot plot to %s: create its folder first", job.plot)
	}
	_, err := os.Stat(job.plot)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if slices.ContainsFunc(inputs, func(input string) bool { return result.SameFile(input, job.plot) }) {
		return fmt.Errorf("%s is an input: give -o another name", job.plot)
	}
	if err == nil && !job.force {
		return fmt.Errorf("%s exists: add --force to replace it", job.plot)
	}
	return err
}

func (job *focusing) draw(estimates []beamline.Focus) error {
	if job.plot == "" {
		return nil
	}
	var page figure.Figure
	for k, e := range estimates {
		title := fmt.Sprintf("Hologram %d: ", k+1)
		if len(estimates) == 1 {
			title = ""
		}
		row := []figure.Panel{criterionPlot(title+"Zeros of the power spectrum", "−log likelihood ratio", e.Scan.Numbers, e.Scan.Values, figure.Line, e)}
		if len(e.Fit.Values) > 0 {
			row = append(row, criterionPlot(title+"Nonlinear fit", "Objective above its minimum", e.Fit.Numbers, e.Fit.Values, figure.LineAndDots, e))
		} else {
			row = append(row, nil)
		}
		page.Rows = append(page.Rows, row)
	}
	if len(estimates) == 1 && page.Rows[0][1] == nil {
		page.Width, page.Rows[0] = figure.OneColumn, page.Rows[0][:1]
	}
	format, err := figure.FormatOf(job.plot)
	if err != nil {
		return err
	}
	return atomicfile.Write(job.plot, func(w io.Writer) error { return page.Write(w, format) })
}

func criterionPlot(title, label string, numbers, values []float64, style figure.CurveStyle, e beamline.Focus) figure.Panel {
	plot := figure.Plot{
		Title: title, X: figure.Axis{Label: "Fresnel number F"}, Y: figure.Axis{Label: label},
		Curves: []figure.Curve{{X: numbers, Y: values, Style: style}},
	}
	if e.Doubt == "" {
		plot.References = []figure.Reference{{Label: fmt.Sprintf("F = %.4g", e.Number.X), X: []float64{e.Number.X}}}
	}
	return plot
}

// A finding is what focus prints of one hologram. Lengths are in metres.
type finding struct {
	Hologram string `json:"hologram"`
	Clear    bool   `json:"clear"`
	// Number is null without a clear optimum, so that no script takes it for refined.
	Number  *float64 `json:"fresnel_number"`
	NumberY float64  `json:"fresnel_number_y,omitempty"`
	Given   float64  `json:"given_fresnel_number"`
	// Each of the two distances gives Number with the other as it was given.
	Distance       float64 `json:"distance,omitempty"`
	SourceDistance float64 `json:"source_distance_instead,omitempty"`
	Warning        string  `json:"warning,omitempty"`
}

func newFinding(name string, e beamline.Focus, g geometry.Geometry, given float64, k int) finding {
	f := finding{Hologram: name, Clear: e.Doubt == "", Given: given, Warning: e.Doubt + e.Caveat}
	if !f.Clear {
		return f
	}
	f.Number = &e.Number.X
	if e.Number.Y != e.Number.X {
		f.NumberY = e.Number.Y
	}
	if len(g.Distance) == 0 {
		return f
	}
	d := float64(g.Distance[min(k, len(g.Distance)-1)])
	f.Distance = d / e.Factor
	if len(g.SourceDistance) > 0 {
		// F is proportional to R/(D(R + D)).
		r := float64(g.SourceDistance[min(k, len(g.SourceDistance)-1)])
		product := d * (r + d) / e.Factor
		f.Distance = 2 * product / (r + math.Sqrt(r*r+4*product))
		if share := e.Factor * r / (r + d); share < 1 {
			f.SourceDistance = d * share / (1 - share)
		}
	}
	return f
}

func (job *focusing) print(w io.Writer, findings []finding) error {
	if job.asJSON {
		return printJSON(w, struct {
			FormatVersion int `json:"format_version"`
			finding
			Holograms []finding `json:"holograms"`
		}{1, findings[0], findings})
	}
	for _, f := range findings {
		if !f.Clear {
			continue
		}
		fmt.Fprintf(w, "%s: Fresnel number %.5g (%+.2f%%)", f.Hologram, *f.Number, 100*(*f.Number/f.Given-1))
		if f.NumberY != 0 {
			fmt.Fprintf(w, ", vertically %.5g", f.NumberY)
		}
		if f.Distance != 0 {
			fmt.Fprintf(w, ", from --distance %.5gmm", 1e3*f.Distance)
		}
		if f.SourceDistance != 0 {
			fmt.Fprintf(w, " or else from --source-distance %.5gmm", 1e3*f.SourceDistance)
		}
		fmt.Fprintln(w)
	}
	return nil
}
