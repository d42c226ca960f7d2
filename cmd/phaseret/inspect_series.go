package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
)

// placeInStack ends the name of a frame that shares its file.
var placeInStack = regexp.MustCompile(`, frame \d+ of \d+$`)

// namesSeries reports a folder, or a pattern that is no file's name.
func namesSeries(input string) bool {
	path, _ := facility.Split(input)
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || err != nil && strings.ContainsAny(path, "*?[")
}

// inspectSeries describes the views that batch would take. As there, a damaged one keeps its place.
func inspectSeries(ctx context.Context, input string, channel data.Channel) (*inspection, error) {
	views, err := source.Views{Channel: channel}.OpenSeries(input)
	if err != nil {
		return nil, err
	}
	defer func() { _ = views.Close() }()
	found := &inspection{
		FormatVersion: 1, Frames: views.Len(), Rows: views.Rows(), Columns: views.Cols(),
		Warnings: append([]string{}, views.Warnings()...),
	}
	tally := newPixelTally()
	var faults []string
	for i := range views.Len() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		found.Views = append(found.Views, views.Name(i))
		frame, err := views.Frame(i)
		if err != nil {
			faults = append(faults, fmt.Sprintf("view %d, %v", i, err))
			continue
		}
		if found.Format == "" {
			path := placeInStack.ReplaceAllString(views.Name(i), "")
			if found.Format, found.SampleType, err = kindOf(path); err != nil {
				return nil, err
			}
		}
		tally.add(frame.Pix, views.Saturation(i))
	}
	if len(faults) == views.Len() {
		return nil, fmt.Errorf("%s: no view can be read: %s", input, source.Abridge(faults))
	}
	if len(faults) > 0 {
		found.Warnings = append(found.Warnings, "These views cannot be read, and would fail: "+source.Abridge(faults))
	}
	found.count(tally)
	return found, nil
}

func kindOf(path string) (format, sampleType string, err error) {
	stack, err := data.Open(path)
	if err != nil {
		return "", "", err
	}
	return stack.Format(), stack.SampleType(), stack.Close()
}

// seriesTable continues the table of the inspection.
func (found *inspection) seriesTable() string {
	if len(found.Views) == 0 {
		return ""
	}
	return fmt.Sprintf("first view   %s\nlast view    %s\n", found.Views[0], found.Views[len(found.Views)-1])
}
