// Command phaseret turns near-field X-ray holograms into phase images.
// docs/commands.md describes its use.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options/help"
)

const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
	// exitSomeFailed ends a batch in which some views failed.
	exitSomeFailed = 3
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first Ctrl-C asks the work to stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	_, failed := errors.AsType[failure](err)
	_, someFailed := errors.AsType[failedViewsError](err)
	switch {
	case err == nil:
		return exitDone
	case someFailed:
		root.PrintErrln("phaseret:", err)
		return exitSomeFailed
	case errors.Is(err, context.Canceled):
		root.PrintErrln("phaseret: interrupted; nothing was written")
		return exitFailed
	case failed:
		root.PrintErrln("phaseret:", err)
		return exitFailed
	default:
		root.PrintErrf("phaseret: %v\nRun '%s --help' for usage.\n", err, command.CommandPath())
		return exitUsage
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "phaseret",
		Short: "Turn near-field X-ray holograms into phase images",
		Example: `  phaseret simulate -o sim
  phaseret reconstruct sim/hologram1.npy --fresnel-number 0.005 -o out`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newReconstructCommand(), newVolumeCommand(), newBatchCommand(), newStatusCommand(), newSlicesCommand(),
		newFigureCommand(), newResolutionCommand(), newMethodsCommand(),
		newFocusCommand(), newInspectCommand(), newSimulateCommand(), newPaperCommand())
	for _, command := range root.Commands() {
		command.Flags().SortFlags = false
		command.SetUsageFunc(printUsage)
	}
	return root
}

// printUsage is cobra's own text, but for the groups of flags.
func printUsage(command *cobra.Command) error {
	_, err := fmt.Fprintf(command.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n%s", command.UseLine(), command.Example, help.List(command.Flags()))
	return err
}

// version is what the Go tool stamped: a tag, or the commit's date and hash.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// usageError is a fault in the command line that a command found itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// failure is an error of the work. Any other error, such as cobra's own, is
// one of usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// action marks run's errors as failures, except for those of usage.
func action(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		err := run(command, args)
		_, mismatch := errors.AsType[source.MismatchError](err)
		if _, usage := errors.AsType[usageError](err); usage || mismatch || err == nil {
			return err
		}
		return failure{err}
	}
}
