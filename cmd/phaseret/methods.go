package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/report/methods"
)

func newMethodsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "methods DIR",
		Short: "Print a methods paragraph for a result or a scan",
		Long: `Print a paragraph for a paper that says how the result or the scan in DIR was
made: geometry, calibration, method, constraints, weight, iterations and version,
with the reference to cite. The result's warnings go to standard error.`,
		Example: `  phaseret methods out`,
		RunE: action(func(command *cobra.Command, dirs []string) error {
			if len(dirs) != 1 {
				return usagef("name one folder that phaseret reconstruct or phaseret batch wrote")
			}
			account, err := methods.Load(dirs[0])
			if err != nil {
				return err
			}
			warn(command, account.Warnings)
			_, err = io.WriteString(command.OutOrStdout(), account.Text())
			return err
		}),
	}
}
