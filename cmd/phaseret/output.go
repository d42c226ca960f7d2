package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// output holds the flags of every command that writes a folder.
type output struct {
	dir   string
	force bool
	quiet bool
}

func (o *output) addFlags(flags *pflag.FlagSet) {
	flags.StringVarP(&o.dir, "output", "o", "", "`folder` to write to (required)")
	flags.BoolVar(&o.force, "force", false, "replace an earlier result in that folder")
	flags.BoolVarP(&o.quiet, "quiet", "q", false, "print only warnings and errors")
}

func (o output) validate() error {
	if o.dir == "" {
		return usagef("the output folder is missing: add -o DIR")
	}
	return nil
}

// announce tells the user what was written.
func (o output) announce(command *cobra.Command, summary string) {
	if !o.quiet {
		fmt.Fprintf(command.OutOrStdout(), "Wrote %s: %s\n", o.dir, summary)
	}
}

// plural returns, for instance, "1 frame" or "2 frames".
func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
