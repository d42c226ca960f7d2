package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/report/methods"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
)

func newMethodsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "methods DIR",
		Short: "Print a methods paragraph for a result, a scan or a volume",
		Long: `Print a paragraph for a paper that says how the result, scan or volume in DIR was
made: geometry, calibration, method, constraints, weight, iterations and version,
with the reference to cite. The result's warnings go to standard error.`,
		Example: `  phaseret methods out`,
		RunE: action(func(command *cobra.Command, dirs []string) error {
			if len(dirs) != 1 {
				return usagef("name one folder that phaseret reconstruct, batch or volume wrote")
			}
			account, err := accountOf(dirs[0])
			if err != nil {
				return err
			}
			warn(command, account.Warnings)
			_, err = io.WriteString(command.OutOrStdout(), account.Text())
			return err
		}),
	}
}

// accountOf reads the folder of a reconstruction, a scan or a volume.
func accountOf(dir string) (methods.Account, error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return methods.Account{}, fmt.Errorf("%s is not a folder: name one that phaseret reconstruct, batch or volume wrote", dir)
	}
	if result.HoldsVolume(dir) {
		v, err := result.LoadVolume(dir)
		if err != nil {
			return methods.Account{}, err
		}
		return methods.OfVolume(v)
	}
	folder, err := batch.Open(dir)
	if err == nil {
		return gather.Methods(folder)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return methods.Account{}, err
	}
	r, meta, err := result.Load(dir)
	if err != nil {
		return methods.Account{}, err
	}
	return methods.OfResult(r, meta)
}
