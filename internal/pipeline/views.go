package pipeline

import (
	"slices"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan"
	"github.com/phaseret/phaseret/internal/source"
)

// Views says how to open o.Holograms.
func Views(o options.Options) source.Views {
	return source.Views{Channel: o.Channel, Others: map[scan.Part][]string{
		scan.Flats: slices.Concat(o.Flat, o.FlatAfter),
		scan.Darks: o.Dark,
		scan.Mask:  slices.DeleteFunc([]string{o.Mask, o.Support}, func(path string) bool { return path == "" }),
	}}
}
