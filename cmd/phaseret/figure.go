package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
)

type drawing struct {
	layout                        compose.Layout
	truth, layoutFile, saveLayout string
	csv                           bool
	// output.dir is the figure's file.
	output output
}

func newFigureCommand() *cobra.Command {
	var job drawing
	command := &cobra.Command{
		Use:   "figure DIR... -o FILE",
		Short: "Draw a figure from saved results",
		Long: `Draw a PNG, PDF or SVG from the folders that reconstruct wrote, without solving
again. Several results stand side by side on one colour scale. The folder of a
batch gives its overview, and that of a volume its slices and plots.

Images: hologram, phase, fit, residual, absorption, error (with --truth), zoom,
        beam-amplitude, beam-phase.
Plots:  convergence, distribution, profile, spectrum, frc (of two results).
blank leaves a place empty. Rows and columns count from 0 at the top left.`,
		Example: `  # The figure of reconstruct, for print
  phaseret figure out -o figure.pdf

  # One column wide, with an inset, a profile and its numbers
  phaseret figure out --width one-column --panels phase/profile --zoom 172:222,14:64 \
      --profile row=128 --csv -o phase.svg

  # Two methods against the truth, keeping the layout
  phaseret figure ctf out --truth sim/truth.npy --colours magma --limits 0:1 \
      --save-layout paper.toml -o methods.pdf

  # That layout again, with one change
  phaseret figure ctf out --layout paper.toml --font-size 10 -o slide.png`,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.StringVarP(&job.output.dir, "output", "o", "", "`file` to write, ending in .png, .pdf or .svg (required)")
	flags.StringVar(&job.truth, "truth", "", "`image` of the true phase in radians, for error maps and figures")
	help.Layout.Add(flags, func(flags *pflag.FlagSet) {
		job.layout.AddFlags(flags)
		flags.StringVar(&job.layoutFile, "layout", "", "TOML `file` of the flags above, from --panels to --limits; flags override it")
		flags.StringVar(&job.saveLayout, "save-layout", "", "write those flags to a TOML `file`")
	})
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		flags.BoolVar(&job.csv, "csv", false, "write each plot's numbers beside the figure, as NAME-LETTER.csv")
		flags.BoolVar(&job.output.force, "force", false, "replace files that exist")
		flags.BoolVarP(&job.output.quiet, "quiet", "q", false, "print only warnings and errors")
	})
	return command
}

func (job *drawing) run(command *cobra.Command, dirs []string) error {
	format, err := job.prepare(command, dirs)
	if err != nil {
		return usageError{err}
	}
	files := []result.File{{Name: job.output.dir}}
	if job.saveLayout != "" {
		files = append(files, result.File{Name: job.saveLayout, Write: job.layout.Write})
	}
	if err := job.checkFiles(files); err != nil {
		return err
	}
	f, err := job.compose(command.Context(), dirs)
	if _, unsuited := errors.AsType[compose.LayoutError](err); unsuited {
		return usageError{err}
	}
	if err != nil {
		return err
	}
	files[0].Write = func(w io.Writer) error { return f.Write(w, format) }
	tables, err := job.tables(f)
	if err != nil {
		return err
	}
	return job.write(command, append(files, tables...))
}

// prepare checks the command line and completes the layout from its file.
func (job *drawing) prepare(command *cobra.Command, dirs []string) (figure.Format, error) {
	for _, name := range []string{"truth", "layout", "save-layout"} {
		if flag := command.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return "", fmt.Errorf("--%s is empty: name a file", name)
		}
	}
	switch {
	case len(dirs) == 0:
		return "", errors.New("the result is missing: name a folder that reconstruct or batch wrote")
	case len(dirs) > compose.MostResults:
		return "", fmt.Errorf("a figure takes at most %d results, not %d", compose.MostResults, len(dirs))
	case job.output.dir == "":
		return "", errors.New("the output file is missing: add -o FILE, ending in .png, .pdf or .svg")
	case job.saveLayout != "" && !strings.EqualFold(filepath.Ext(job.saveLayout), ".toml"):
		return "", fmt.Errorf("--save-layout %s must end in .toml", job.saveLayout)
	case filepath.Base(job.saveLayout) == "settings.toml":
		return "", errors.New("settings.toml is the name of a result's own file: choose another for --save-layout")
	case job.layoutFile != "":
		if err := job.layout.Read(job.layoutFile, command.Flags()); err != nil {
			return "", err
		}
	}
	return figure.FormatOf(job.output.dir)
}

func (job *drawing) compose(ctx context.Context, dirs []string) (figure.Figure, error) {
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err == nil && !info.IsDir() {
			return figure.Figure{}, usagef("%s is a file: name the folder that reconstruct or batch wrote", dir)
		}
		if result.HoldsVolume(dir) {
			return job.composeVolume(dir, len(dirs))
		}
		switch _, err := batch.Open(dir); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return figure.Figure{}, err
		case len(dirs) > 1 || job.truth != "":
			return figure.Figure{}, usagef("%s is a batch, whose overview stands alone: give no other folder and no --truth", dir)
		default:
			scan, err := gather.Overview(ctx, dir)
			if err != nil {
				return figure.Figure{}, err
			}
			return job.layout.Overview(scan)
		}
	}
	input, err := compose.Load(dirs, job.truth)
	if err != nil {
		return figure.Figure{}, err
	}
	return job.layout.Compose(input)
}

func (job *drawing) composeVolume(dir string, folders int) (figure.Figure, error) {
	if folders > 1 || job.truth != "" {
		return figure.Figure{}, usagef("%s is a volume, whose figure stands alone: give no other folder and no --truth", dir)
	}
	v, err := result.LoadVolume(dir)
	if err != nil {
		return figure.Figure{}, err
	}
	return job.layout.Volume(v)
}

func (job *drawing) tables(f figure.Figure) (files []result.File, err error) {
	if !job.csv {
		return nil, nil
	}
	stem := strings.TrimSuffix(job.output.dir, filepath.Ext(job.output.dir))
	for _, plot := range f.Plots() {
		plot.Curves = slices.DeleteFunc(slices.Clone(plot.Curves), func(c figure.Curve) bool { return len(c.X) == 0 })
		files = append(files, result.File{Name: stem + "-" + plot.Letter + ".csv", Write: plot.WriteCSV})
	}
	if files == nil {
		return nil, usagef("--csv needs a plot, but the figure has only images: add one, such as profile, to --panels")
	}
	return files, nil
}

// place returns the folder for one file whose Name is a path.
func (job *drawing) place(file result.File) result.Folder {
	dir, name := filepath.Split(file.Name)
	return result.Folder{Dir: cmp.Or(dir, "."), Names: []string{name}, Force: job.output.force}
}

func (job *drawing) checkFiles(files []result.File) error {
	for _, file := range files {
		if err := job.place(file).Check(job.truth); err != nil {
			return err
		}
	}
	return nil
}

// write starts with the figure, which is the file that can fail to be drawn.
func (job *drawing) write(command *cobra.Command, files []result.File) error {
	if err := job.checkFiles(files); err != nil {
		return err
	}
	ctx := command.Context()
	var names []string
	for _, file := range files {
		folder := job.place(file)
		if err := folder.Write(ctx, []result.File{{Name: folder.Names[0], Write: file.Write}}); err != nil {
			return err
		}
		// An interruption must not part a figure from its numbers.
		ctx, names = context.WithoutCancel(ctx), append(names, file.Name)
	}
	if !job.output.quiet {
		fmt.Fprintln(command.OutOrStdout(), "Wrote", strings.Join(names, ", "))
	}
	return nil
}
