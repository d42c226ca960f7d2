package source

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
)

// Views says how to open the holograms of a run.
type Views struct {
	// Channel is read of colour images.
	Channel data.Channel
	Layout  Layout
	// Others are the run's other inputs. Their files are no views, even if a
	// folder or pattern of views has them.
	Others map[facility.Part][]string
	// Held has frames in memory, which an input of that name stands for.
	Held map[string][]data.Frame
}

// Beside returns v with the inputs that are no views. An empty mask or support is none.
func (v Views) Beside(flats, darks []string, mask, support string) Views {
	v.Others = map[facility.Part][]string{
		facility.Flats: flats,
		facility.Darks: darks,
		facility.Mask:  slices.DeleteFunc([]string{mask, support}, func(path string) bool { return path == "" }),
	}
	return v
}

// Open reads the headers of its inputs and joins them in the order given. An
// input is a file, a folder or, if no such path exists, a pattern. A colon and a
// name after a file choose an array in it: "scan.npz:flat", "scan.h5:/a/b". An
// HDF5 scan gives only its projections; see [Sequence.Angles].
//
// Folders and patterns are taken in natural order, view2 before view10. Their
// stray files are passed over and named in Warnings. A damaged or misshapen
// member of the series keeps its place, and reading it gives the error.
func (v Views) Open(inputs ...string) (*Sequence, error) {
	return v.join(facility.Projections, inputs)
}

// OpenPart is Open for flats, darks or a mask, so Others do not count. Of an HDF5
// scan that tells such frames from its projections it takes those.
func (v Views) OpenPart(part facility.Part, inputs ...string) (*Sequence, error) {
	return Views{Channel: v.Channel, Layout: v.Layout, Held: v.Held}.join(part, inputs)
}

// without splits off the files of the other inputs. Their faults are reported
// when they are opened for use.
func (v Views) without(input string, files []file) (views, others []file, err error) {
	given := map[string]bool{}
	for part, inputs := range v.Others {
		for _, other := range inputs {
			found, _ := Views{Held: v.Held}.expand(other, part)
			for _, f := range found.files {
				given[identity(f)] = true
			}
		}
	}
	if len(given) == 0 || len(files) == 0 {
		return files, nil, nil
	}
	views = slices.DeleteFunc(slices.Clone(files), func(f file) bool {
		taken := given[identity(f)]
		if taken {
			others = append(others, f)
		}
		return taken
	})
	if len(others) > 0 && !slices.ContainsFunc(views, func(f file) bool { return f.err == nil }) {
		err = fmt.Errorf("%s: all its images are also given as flats, darks, mask or support, so no view is left; give those a pattern that matches only them", input)
	}
	return views, others, err
}

// identity tells apart the arrays of one file, but not the paths that lead to it.
func identity(f file) string {
	_, member := facility.Split(f.path)
	return canonical(f.path) + ":" + member
}
