package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/options"
)

func newInspectCommand() *cobra.Command {
	var asJSON bool
	var channel data.Channel
	var datasets facility.Datasets
	command := &cobra.Command{
		Use:   "inspect FILE|FOLDER",
		Short: "Say what an image file, stack or folder holds",
		Long: `Print a file's format, size, sample type and range of values, and count its
non-finite, negative and saturated pixels. Detector gaps are left out of the range.

Of an HDF5 scan these are the projections, followed by what else it records.
FILE:flats, FILE:darks and FILE:/path choose other frames.
Of a folder or a quoted pattern they are the views that batch would take.`,
		Example: `  phaseret inspect hologram.tiff          # as a table
  phaseret inspect hologram.tiff --json   # for scripts`,
		Args: cobra.ExactArgs(1),
		RunE: action(func(command *cobra.Command, args []string) error {
			found, err := inspect(command.Context(), args[0]+datasets.Suffix(), channel)
			if err != nil {
				return err
			}
			warn(command, found.Warnings)
			if !asJSON {
				return found.print(command.OutOrStdout())
			}
			return printJSON(command.OutOrStdout(), found)
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	options.AddChannelFlag(command.Flags(), &channel)
	options.AddDatasetFlags(command.Flags(), &datasets)
	return command
}

// inspection is what a file holds. Min and Max are nil if no pixel is measured.
type inspection struct {
	FormatVersion int      `json:"format_version"`
	Format        string   `json:"format"`
	SampleType    string   `json:"sample_type"`
	Frames        int      `json:"frames"`
	Rows          int      `json:"rows"`
	Columns       int      `json:"columns"`
	Min           *float64 `json:"min"`
	Max           *float64 `json:"max"`
	NonFinite     int64    `json:"non_finite"`
	Negative      int64    `json:"negative"`
	Saturated     int64    `json:"saturated"`
	// Views names the frames of a folder or pattern, in their order.
	Views []string `json:"views,omitempty"`
	// The recording is nil but for HDF5.
	*Recording
	Warnings []string `json:"warnings"`
}

func inspect(ctx context.Context, path string, channel data.Channel) (*inspection, error) {
	if namesSeries(path) {
		return inspectSeries(ctx, path, channel)
	}
	stack, err := data.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = stack.Close() }()
	found := &inspection{
		FormatVersion: 1, Format: stack.Format(), SampleType: stack.SampleType(),
		Frames: stack.Len(), Rows: stack.Rows(), Columns: stack.Cols(),
		Warnings: append([]string{}, stack.Warnings()...),
	}
	if strings.HasPrefix(found.Format, "HDF5") {
		if err := found.describeScan(path); err != nil {
			return nil, err
		}
	}
	tally := newPixelTally()
	for i := range stack.Len() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		frame, err := stack.ChannelFrame(i, channel)
		if err != nil {
			return nil, err
		}
		tally.add(frame.Pix, stack.Saturation())
	}
	found.count(tally)
	return found, nil
}

func (found *inspection) count(tally *pixelTally) {
	found.NonFinite, found.Negative, found.Saturated = tally.nonFinite, tally.negative, tally.saturated
	if lowest := tally.lowest(found.SampleType); !math.IsInf(lowest, 0) {
		found.Min, found.Max = &lowest, &tally.highest
	}
}

type pixelTally struct {
	lowestNegative, lowestCount, highest float64
	nonFinite, negative, saturated       int64
}

func newPixelTally() *pixelTally {
	return &pixelTally{lowestCount: math.Inf(1), highest: math.Inf(-1)}
}

func (t *pixelTally) add(pixels []float32, saturation float64) {
	for _, pixel := range pixels {
		value := float64(pixel)
		switch {
		case math.IsNaN(value) || math.IsInf(value, 0):
			t.nonFinite++
			continue
		case value < 0:
			t.negative++
			t.lowestNegative = min(t.lowestNegative, value)
		default:
			t.lowestCount = min(t.lowestCount, value)
		}
		if saturation > 0 && value >= saturation {
			t.saturated++
		}
		t.highest = max(t.highest, value)
	}
}

// lowest leaves out the −1 and −2 with which a Pilatus marks gaps and bad pixels.
// Anything lower shows that the image's negative values are data.
func (t *pixelTally) lowest(sampleType string) float64 {
	const lowestMark = -2
	if t.negative == 0 || sampleType == "int32" && t.lowestNegative >= lowestMark {
		return t.lowestCount
	}
	return t.lowestNegative
}

func (found *inspection) print(w io.Writer) error {
	_, err := fmt.Fprintf(w, `format       %s
sample type  %s
frames       %d
rows         %d
columns      %d
min          %s
max          %s
non-finite   %d
negative     %d
saturated    %d
%s`, found.Format, found.SampleType, found.Frames, found.Rows, found.Columns,
		pixelText(found.Min), pixelText(found.Max), found.NonFinite, found.Negative, found.Saturated, found.table()+found.seriesTable())
	return err
}

func pixelText(value *float64) string {
	switch {
	case value == nil:
		return "none"
	case *value == math.Trunc(*value) && math.Abs(*value) < 1e10:
		return strconv.FormatFloat(*value, 'f', 0, 64)
	}
	return strconv.FormatFloat(*value, 'g', -1, 32)
}
