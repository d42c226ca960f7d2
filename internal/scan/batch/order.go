package batch

import "github.com/phaseret/phaseret/internal/input/source"

// checkOrder names the order of a stack whose views seem not to be on its first axis.
// Shapes prove it, and the pixels only suggest it.
func (s *Scan) checkOrder() error {
	o, first := s.Options, s.input.sequences[0]
	if s.following {
		if o.StackOrder != "" && o.StackOrder != source.ViewsFirst {
			return usagef("--follow needs the views on the first axis: leave it out, and run once the stack is complete")
		}
		return nil
	}
	if order := o.Views().OrderBeside(first); order != "" {
		return usagef("the flats, darks or mask do not fit the frames. %s", order)
	}
	if len(o.Flat)+len(o.FlatAfter)+len(o.Dark)+len(o.Mask) > 0 {
		return nil
	}
	if order := first.OrderByPixels(); order != "" {
		s.Warnings = append(s.Warnings, "By its pixels, "+order+". If the views do come first, say so with --stack-order views-first.")
	}
	return nil
}
