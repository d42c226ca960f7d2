package facility

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// A layout says where in a file the pieces of a scan are. A name is empty if
// there is no such piece.
type layout struct {
	format, entry, detector string
	frames                  []string
	// sorted layouts tell projections from flats and darks: by keys, or by datasets.
	sorted        bool
	keys, control string
	flats, darks  []string
	// flatsAfter holds, for each dataset of flats, how many datasets of frames came before it.
	flatsAfter []int
	// flatMode is tomoscan's word for when it took the flats.
	flatMode string
	// darkLevel holds the value that stands for darks that were not taken.
	darkLevel string
	// angles has one dataset, or one for each of frames.
	angles      []string
	anglesNamed bool
	// steps stand in for a list of angles, and angles then names the step.
	steps steps
	// inDegrees says that the layout's own software takes angles without a unit for degrees.
	inDegrees bool
	// clockwise angles run against those of NeXus.
	clockwise bool
	// closingAngle says that the motor may be read once more after the last frame.
	closingAngle bool
	// half says that the layout records a half acquisition in a field of its own.
	half bool
	mask string
	// flipping holds both flips as a pair.
	flipping string
	// marksInvalid says that 2^depth − 1 is no count.
	marksInvalid bool
	depth        string
	places       places
	// units are those that the layout implies for a dataset.
	units map[string]string
	notes []string
}

// find returns the layout that a member chooses.
func find(f *hdf5.File, m member) (layout, error) {
	l, err := findFrames(f, m)
	if err != nil {
		return l, err
	}
	for _, name := range []string{m.keys, m.angles} {
		if name != "" && first(f, "/", name) == "" {
			return l, fmt.Errorf("has no dataset %s: look up its path with h5ls -r", name)
		}
	}
	if m.keys != "" {
		l.keys, l.control, l.sorted = m.keys, first(f, path.Dir(m.keys), "image_key_control"), true
	}
	if m.angles != "" {
		l.angles, l.anglesNamed, l.steps = []string{m.angles}, true, steps{}
	}
	return l, nil
}

func findFrames(f *hdf5.File, m member) (layout, error) {
	switch f.Kind(m.name) {
	case hdf5.Absent:
		return layout{}, fmt.Errorf("has nothing named %s; %s", m.name, offerAny(f))
	case hdf5.Array, hdf5.Dangling:
		l := plain(m.name)
		if own, found := scanOf(f, m.name); found && own.keys != "" && m.keys == "" {
			l.notes = append(l.notes, fmt.Sprintf("%s is read whole, with any flats and darks that %s marks in it; add %q to the file's name in its place for the projections alone",
				m.name, own.keys, ":"+own.entry))
		}
		return l, nil
	case hdf5.Group:
	}
	if scans := scansBelow(f, m.name); len(scans) > 0 {
		return chooseScan(f, m.name, scans)
	}
	found, keys := images(f, m.name)
	if len(found) != 1 {
		return layout{}, errors.New("is no scan of a known layout; " + offerImages(found, keys))
	}
	l := plain(found[0])
	if len(keys) > 0 && m.keys == "" {
		if len(keys) > 1 {
			return layout{}, fmt.Errorf("has the image keys %s: choose with --hdf5-keys", strings.Join(keys, ", "))
		}
		l.keys, l.sorted = keys[0], true
	}
	return l, nil
}

// scansBelow lists the scans that naming a group may mean.
func scansBelow(f *hdf5.File, group string) []layout {
	sequences := slices.DeleteFunc(bliss(f), func(l layout) bool { return group != "/" && l.entry != group })
	if len(sequences) > 0 {
		return sequences
	}
	if name := signal(f, group); name != "" && group != "/" {
		if own, found := scanOf(f, name); found && own.keys != "" {
			return []layout{own}
		}
	}
	scans := scansIn(f, group, 2)
	// A generic entry gives way to a scan with flats and darks.
	if slices.ContainsFunc(scans, func(l layout) bool { return l.sorted }) {
		scans = slices.DeleteFunc(scans, func(l layout) bool { return !l.sorted })
	}
	return distinctScans(f, scans)
}

// scanOf returns the scan in the same entry that has these frames.
func scanOf(f *hdf5.File, frames string) (layout, bool) {
	top, _, _ := strings.Cut(frames[1:], "/")
	for _, l := range scansIn(f, "/"+top, 1) {
		if f.Identity(l.frames[0]) == f.Identity(frames) {
			return l, true
		}
	}
	return layout{}, false
}

// distinctScans keeps scans apart that sort the same frames in different ways.
func distinctScans(f *hdf5.File, scans []layout) []layout {
	return distinctBy(scans, func(l layout) string {
		keys := peek(f, l.keys, nil, func(d *hdf5.Dataset) []float64 {
			values, _ := d.Numbers()
			return values
		})
		return fmt.Sprint(f.Identity(l.frames[0]), keys)
	})
}

func chooseScan(f *hdf5.File, group string, scans []layout) (layout, error) {
	if len(scans) == 1 {
		return scans[0], nil
	}
	if chosen := f.Attribute(group, "default"); chosen != "" {
		if at := slices.IndexFunc(scans, func(l layout) bool { return l.entry == below(group, chosen) }); at >= 0 {
			l := scans[at]
			l.notes = append(l.notes, fmt.Sprintf("holds %d scans, and its default, %s, is read; %s", len(scans), l.entry, offerScans(scans)))
			return l, nil
		}
	}
	return layout{}, fmt.Errorf("holds %d scans; %s", len(scans), offerScans(scans))
}

const plainFormat = "HDF5"

func plain(name string) layout {
	l := layout{format: plainFormat, entry: name, frames: []string{name}}
	if path.Base(name) == "pixel_mask" {
		l.mask = name
	}
	return l
}

// offerAny prefers scans, since their datasets may hold flats among the views.
func offerAny(f *hdf5.File) string {
	if scans := scansBelow(f, "/"); len(scans) > 0 {
		return offerScans(scans)
	}
	return offerImages(images(f, "/"))
}

func offerScans(scans []layout) string {
	var entries []string
	for _, l := range scans {
		entries = append(entries, l.entry)
	}
	return offer(entries, "")
}

func offerImages(names, keys []string) string {
	switch {
	case len(names) == 0:
		return "it holds no image dataset"
	case len(keys) > 0:
		return offer(names, keysMark+keys[0]) + "; --hdf5-angles names the angles"
	}
	return offer(names, "") + "; if flats or darks are among its frames, name their keys with --hdf5-keys"
}

func offer(names []string, more string) string {
	const shown = 12
	list := strings.Join(names[:min(len(names), shown)], ", ")
	if len(names) > shown {
		list += ", …"
	}
	return fmt.Sprintf("choose from %s by adding, say, %q to the file's name", list, ":"+names[0]+more)
}

// scansIn looks at a group, and at those up to depth levels below it.
func scansIn(f *hdf5.File, group string, depth int) []layout {
	if f.Kind(group) != hdf5.Group {
		return nil
	}
	for _, recognise := range []func(*hdf5.File, string) (layout, bool){nxtomo, separateGroups, dataExchange, fxi, als} {
		if l, ok := recognise(f, group); ok {
			return []layout{l}
		}
	}
	var inner []layout
	if depth > 0 {
		for _, name := range f.List(group) {
			inner = append(inner, scansIn(f, path.Join(group, name), depth-1)...)
		}
	}
	// An NXtomo subentry says more than the entry around it.
	class := f.Attribute(group, "NX_class")
	if slices.ContainsFunc(inner, func(l layout) bool { return l.sorted }) || !slices.Contains([]string{"NXentry", "NXsubentry"}, cmp.Or(class, "NXentry")) && group != "/" {
		return inner
	}
	if scans := namedDetectors(f, group); len(scans) > 0 {
		return scans
	}
	if l, ok := nexus(f, group); ok {
		return append([]layout{l}, inner...)
	}
	return inner
}

// images lists the datasets below a group that could be frames, and those of
// image keys. Links may form circles, so the search is bounded.
func images(f *hdf5.File, group string) (names, keys []string) {
	const most, deepest = 5000, 10
	var dangling []string
	queue := []string{group}
	for visited := 0; len(queue) > 0 && visited < most; visited++ {
		name := queue[0]
		queue = queue[1:]
		switch kind, base := f.Kind(name), path.Base(name); {
		case kind == hdf5.Group && strings.Count(name, "/") < deepest:
			for _, child := range f.List(name) {
				queue = append(queue, path.Join(name, child))
			}
		case base == "image_key":
			keys = append(keys, name)
		case kind == hdf5.Dangling && !strings.HasPrefix(base, "data") && !strings.HasPrefix(base, "image"):
			dangling = append(dangling, name)
		case kind == hdf5.Dangling, kind == hdf5.Array && isImage(f, name):
			names = append(names, name)
		}
	}
	// A link that is not named like frames matters only if nothing else could be them.
	if len(names) == 0 {
		names = dangling
	}
	return distinct(f, names), distinct(f, keys)
}
