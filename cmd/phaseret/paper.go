package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/paper"
)

type paperRun struct {
	settings paper.Settings
	output   output
}

func newPaperCommand() *cobra.Command {
	var job paperRun
	command := &cobra.Command{
		Use:   "paper -o DIR",
		Short: "Repeat the experiments of Hohage and Homann",
		Long: `Repeat the numerical experiments of Hohage and Homann, "A Generalization of the
Chambolle-Pock Algorithm to Banach Spaces with Applications to Inverse Problems".
The full run takes a minute or two. Every input is seeded.

DIR receives figures (PNG and PDF), their numbers (CSV and NPY) and report.md,
which says which of the paper's claims hold.`,
		Example: `  # A check of seconds. Leave out --quick for the full run
  phaseret paper --quick -o paper`,
		Args: cobra.NoArgs,
		RunE: action(job.run),
	}
	flags := command.Flags()
	flags.BoolVar(&job.settings.Quick, "quick", false, "cut the experiments down to seconds")
	flags.IntVar(&job.settings.Threads, "threads", 0, "`number` of cores to use (default: all)")
	job.output.addFlags(flags)
	return command
}

func (job *paperRun) run(command *cobra.Command, _ []string) error {
	start := time.Now()
	if job.settings.Threads < 0 {
		return usagef("--threads is %d, but must be positive, or left out for all cores", job.settings.Threads)
	}
	if err := job.output.validate(); err != nil {
		return err
	}
	folder := paper.In(job.output.dir, job.output.force)
	if err := folder.Check(); err != nil {
		return err
	}
	update, erase := startProgress(command.ErrOrStderr(), "Running the experiments", job.output.quiet)
	job.settings.Progress = update
	files, tally, err := paper.Run(command.Context(), job.settings)
	erase()
	if err != nil {
		return err
	}
	if err := folder.Write(command.Context(), files); err != nil {
		return err
	}
	job.output.announce(command, fmt.Sprintf("%s (see report.md), %.0f s", tally, time.Since(start).Seconds()))
	return nil
}
