package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/words"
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
var plural = words.Plural

// warn prints whole sentences to standard error.
func warn(command *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		command.PrintErrln("phaseret: warning:", warning)
	}
}

func describeNumbers(numbers []fresnel.Number) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = fmt.Sprintf("%.4g", number.X)
		if number.Y != number.X {
			texts[i] += fmt.Sprintf(" (vertically %.4g)", number.Y)
		}
	}
	return "Fresnel number " + strings.Join(texts, ",")
}

// printJSON is the one form in which --json prints a report.
func printJSON[Report any](w io.Writer, report Report) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
