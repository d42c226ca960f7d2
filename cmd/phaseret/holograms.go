package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// readHolograms reads one frame per Fresnel number, and names each for
// messages. All that the headers can tell is checked before any pixel is read.
func readHolograms(ctx context.Context, paths []string, numbers []fresnel.Number) (frames []data.Frame, names []string, err error) {
	stacks := make([]*data.Stack, len(paths))
	for i, path := range paths {
		if stacks[i], err = data.Open(path); err != nil {
			return nil, nil, err
		}
		defer func() { _ = stacks[i].Close() }()
	}
	if err := checkStacks(paths, stacks, numbers); err != nil {
		return nil, nil, err
	}
	for i, stack := range stacks {
		for index := range stack.Len() {
			frame, err := stack.Frame(index)
			if err := errors.Join(err, ctx.Err()); err != nil {
				return nil, nil, err
			}
			name := paths[i]
			if stack.Len() > 1 {
				name = fmt.Sprintf("%s, frame %d of %d", name, index+1, stack.Len())
			}
			frames, names = append(frames, frame), append(names, name)
		}
	}
	return frames, names, nil
}

func checkStacks(paths []string, stacks []*data.Stack, numbers []fresnel.Number) error {
	count := 0
	for _, stack := range stacks {
		count += stack.Len()
	}
	if count != len(numbers) {
		return usagef("the input has %s, but the geometry has %s: each frame is the same view at its own distance, "+
			"and needs its own value in --distance or --fresnel-number", plural(count, "frame"), plural(len(numbers), "distance"))
	}
	rows, cols := stacks[0].Rows(), stacks[0].Cols()
	for i, stack := range stacks {
		if stack.Rows() != rows || stack.Cols() != cols {
			return fmt.Errorf("%s has %d × %d pixels, but %s has %d × %d: crop the holograms to one shape",
				paths[i], stack.Rows(), stack.Cols(), paths[0], rows, cols)
		}
	}
	return holo.CheckMemory(rows, cols, numbers)
}

// nameFrame puts the file's name on an error about one frame.
func nameFrame(err error, names []string) error {
	if frameErr, ok := errors.AsType[*holo.FrameError](err); ok {
		return fmt.Errorf("%s: %w", names[frameErr.Index], frameErr.Err)
	}
	return err
}

// horizontal returns the Fresnel numbers as the user gives them.
func horizontal(numbers []fresnel.Number) []float64 {
	values := make([]float64, len(numbers))
	for i, number := range numbers {
		values[i] = number.X
	}
	return values
}

func describeNumbers(numbers []fresnel.Number) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = fmt.Sprintf("%.4g", number.X)
	}
	return "Fresnel number " + strings.Join(texts, ",")
}
