package pipeline

import (
	"slices"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
)

// Views says how to open o.Holograms.
func Views(o options.Options) source.Views {
	return source.Views{Channel: o.Channel, Held: o.Held, Others: map[facility.Part][]string{
		facility.Flats: slices.Concat(o.Flat, o.FlatAfter),
		facility.Darks: o.Dark,
		facility.Mask:  slices.DeleteFunc([]string{o.Mask, o.Support}, func(path string) bool { return path == "" }),
	}}
}
