package facility

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// groupsOf lists the groups in a group that have the NX_class, or else one of the usual names.
func groupsOf(f *hdf5.File, group, class string, usual ...string) (names []string) {
	for _, child := range f.List(group) {
		name := path.Join(group, child)
		if f.Kind(name) == hdf5.Group && (f.Attribute(name, "NX_class") == class || slices.Contains(usual, child)) {
			names = append(names, name)
		}
	}
	return names
}

// plots lists an entry's NXdata groups, with its default first.
func plots(f *hdf5.File, entry string) []string {
	groups := groupsOf(f, entry, "NXdata", "data")
	if name := f.Attribute(entry, "default"); name != "" {
		return slices.Insert(groups, 0, below(entry, name))
	}
	return groups
}

func below(group, name string) string {
	if path.IsAbs(name) {
		return path.Clean(name)
	}
	return path.Join(group, name)
}

// signal returns the frames of an NXdata or NXdetector group, or "".
func signal(f *hdf5.File, group string) string {
	name := first(f, group, cmp.Or(f.Attribute(group, "signal"), "data"), "data")
	if name == "" || f.Kind(name) == hdf5.Array && !isImage(f, name) {
		return ""
	}
	// Diamond stores a counter as frames of one pixel.
	if dims := dimsOf(f, name); len(dims) > 2 && slices.Max(dims[len(dims)-2:]) == 1 {
		return ""
	}
	return name
}

// plotted returns the frames of an entry's default plot, or else the only ones that it plots.
func plotted(f *hdf5.File, entry string) string {
	var found []string
	for i, group := range plots(f, entry) {
		if name := signal(f, group); name != "" {
			if i == 0 && f.Attribute(entry, "default") != "" {
				return name
			}
			found = append(found, name)
		}
	}
	if found = distinct(f, found); len(found) != 1 {
		return ""
	}
	return found[0]
}

// axesOf returns the names of the axes that a dataset or NXdata group states.
func axesOf(f *hdf5.File, name string) []string {
	return strings.FieldsFunc(strings.Join(f.Texts(name, "axes"), ":"), func(r rune) bool { return r == ':' || r == ',' })
}

var angleName = regexp.MustCompile(`(?i)theta|angle|omega|rot`)

// nexusAngles falls back on an axis that is an angle, first in the plots of these frames.
func nexusAngles(f *hdf5.File, entry, frames string) []string {
	var own, others []string
	for _, sample := range groupsOf(f, entry, "NXsample", "sample") {
		own = append(own, listOf(first(f, sample, "rotation_angle", "goniometer/omega", "transformations/omega"))...)
	}
	for _, group := range plots(f, entry) {
		if shown := signal(f, group); shown != "" && f.Identity(shown) == f.Identity(frames) {
			own = append(own, angularAxes(f, group)...)
		} else {
			others = append(others, angularAxes(f, group)...)
		}
	}
	lost := func(name string) bool { return verify(f, name) != nil }
	if found := slices.DeleteFunc(slices.Clone(own), lost); len(found) > 0 {
		return found[:1]
	}
	// Another plot's axis is trusted only if there is no choice.
	if found := distinct(f, slices.DeleteFunc(slices.Clone(others), lost)); len(found) == 1 {
		return found
	}
	// Reading a lost one says which file is missing.
	own = append(own, slices.DeleteFunc(others, func(name string) bool { return !lost(name) })...)
	return own[:min(len(own), 1)]
}

// angularAxes lists the angles that a plot states as its axes. If none can be
// read, it adds its only other such axis, as is a motor's readback beside its set values.
func angularAxes(f *hdf5.File, plot string) []string {
	angular := func(axes []string) (names []string) {
		for _, axis := range axes {
			name := first(f, plot, axis)
			unit := f.Attribute(name, "units")
			if _, known := degreesPer(unit); name != "" && (known || unit == "" && angleName.MatchString(axis)) {
				names = append(names, name)
			}
		}
		return names
	}
	axes := axesOf(f, plot)
	axes = slices.Concat([]string{"rotation_angle"}, axes[:min(len(axes), 2)])
	stated := angular(axes)
	if slices.ContainsFunc(stated, func(name string) bool { return verify(f, name) == nil }) {
		return stated
	}
	spare := slices.DeleteFunc(f.List(plot), func(axis string) bool {
		return !slices.Equal(f.Values(plot, axis+"_indices"), []float64{0}) || verify(f, path.Join(plot, axis)) != nil
	})
	for _, axis := range axes {
		if readback, isSet := strings.CutSuffix(axis, "_set"); isSet && first(f, plot, readback) != "" {
			spare = []string{readback}
		}
	}
	if found := distinct(f, angular(spare)); len(found) == 1 {
		return append(stated, found...)
	}
	return stated
}

// keyed describes frames that an image_key sorts.
func keyed(f *hdf5.File, entry, detector, frames, keys string) layout {
	return layout{
		format: "HDF5 (NXtomo)", entry: entry, detector: detector, frames: []string{frames}, sorted: true, inDegrees: true,
		keys: keys, control: first(f, path.Dir(keys), "image_key_control"),
		angles: nexusAngles(f, entry, frames), mask: first(f, detector, "pixel_mask"), places: nexusPlaces(f, entry, detector),
	}
}

func nxtomo(f *hdf5.File, entry string) (layout, bool) {
	keys := first(f, entry, "instrument/detector/image_key", "data/image_key", "instrument/detector/image_key_control")
	frames := first(f, entry, "instrument/detector/data", "data/data")
	// Every name below a dangling link dangles too, and data may be such a link to frames.
	if keys == "" || frames == "" || keys == path.Join(entry, "data/image_key") && f.Kind(path.Dir(keys)) != hdf5.Group {
		return layout{}, false
	}
	l := keyed(f, entry, path.Join(entry, "instrument/detector"), frames, keys)
	l.control = first(f, l.detector, "image_key_control")
	return l, true
}

// namedDetectors finds the keyed frames of an entry whose groups have names of their own, as Diamond's do.
func namedDetectors(f *hdf5.File, entry string) (scans []layout) {
	var groups []string
	for _, instrument := range groupsOf(f, entry, "NXinstrument", "instrument") {
		for _, child := range f.List(instrument) {
			groups = append(groups, path.Join(instrument, child))
		}
	}
	var apart []string
	for _, group := range append(groups, plots(f, entry)...) {
		if f.Kind(group) != hdf5.Group {
			continue
		}
		switch keys, frames := first(f, group, "image_key"), signal(f, group); {
		case keys != "" && frames != "":
			scans = append(scans, keyed(f, entry, detectorOf(f, entry, frames), frames, keys))
		case keys != "":
			apart = append(apart, keys)
		}
	}
	if apart = distinct(f, apart); len(scans) == 0 && len(apart) == 1 {
		if frames := plotted(f, entry); frames != "" {
			return []layout{keyed(f, entry, detectorOf(f, entry, frames), frames, apart[0])}
		}
	}
	if scans = likeliestCameras(f, distinctScans(f, scans)); len(scans) > 1 {
		for i := range scans {
			scans[i].entry = path.Dir(scans[i].frames[0])
		}
	}
	return scans
}

// likeliestCameras drops the triggers and counters that pose as cameras. A detector
// whose file is missing could be either, so it gives way to a camera alone, and with a note.
func likeliestCameras(f *hdf5.File, scans []layout) []layout {
	var cameras, missing []layout
	for _, l := range scans {
		if dims := dimsOf(f, l.frames[0]); f.Kind(l.frames[0]) == hdf5.Dangling {
			missing = append(missing, l)
		} else if len(dims) > 2 && dims[1] > 1 && dims[2] > 1 || len(dims) > 3 && slices.Min(dims[len(dims)-2:]) > 1 {
			cameras = append(cameras, l)
		}
	}
	for i, camera := range cameras {
		for _, l := range missing {
			cameras[i].notes = append(cameras[i].notes, camera.frames[0]+" is read, and not "+l.frames[0]+", whose file is missing")
		}
	}
	switch {
	case len(cameras) > 0:
		return cameras
	case len(missing) > 0:
		return missing
	}
	return scans
}

// detectorOf returns the group of the instrument that holds these frames, or else the usual one.
func detectorOf(f *hdf5.File, entry, frames string) string {
	for _, instrument := range groupsOf(f, entry, "NXinstrument", "instrument") {
		for _, child := range f.List(instrument) {
			if name := first(f, instrument, child+"/data"); name != "" && f.Identity(name) == f.Identity(frames) {
				return path.Dir(name)
			}
		}
	}
	return path.Join(entry, "instrument/detector")
}

// separateGroups takes NXtomophase and early NXtomo, which have a detector group for each kind of frame.
func separateGroups(f *hdf5.File, entry string) (layout, bool) {
	flats, darks := first(f, entry, "instrument/bright_field/data"), first(f, entry, "instrument/dark_field/data")
	frames := first(f, entry, "instrument/sample/data", "instrument/detector/data", "data/data")
	if frames == "" || flats == "" && darks == "" {
		return layout{}, false
	}
	detector := detectorOf(f, entry, frames)
	return layout{
		format: "HDF5 (NXtomophase)", entry: entry, detector: detector, frames: []string{frames}, sorted: true, flats: listOf(flats), darks: listOf(darks),
		angles: nexusAngles(f, entry, frames), places: nexusPlaces(f, entry, detector),
	}, true
}

var numberedData = regexp.MustCompile(`^data_\d{6}$`)

// nexus takes any entry that plots frames, such as Lima's. Only an Eiger's own
// fields make its rules apply.
func nexus(f *hdf5.File, entry string) (layout, bool) {
	l := layout{format: "HDF5 (NeXus)", entry: entry}
	for _, name := range f.List(path.Join(entry, "data")) {
		if numberedData.MatchString(name) {
			l.frames = append(l.frames, path.Join(entry, "data", name))
		}
	}
	numbered := len(l.frames) > 0
	var whole string
	if !numbered {
		whole = plotted(f, entry)
	}
	if whole == "" && f.Kind(path.Join(entry, "data")) == hdf5.Group {
		whole = first(f, entry, "data/data")
	}
	if whole != "" {
		l.frames = []string{whole}
	}
	if len(l.frames) == 0 {
		return layout{}, false
	}
	l.detector = detectorOf(f, entry, l.frames[0])
	l.mask, l.depth = first(f, l.detector, "detectorSpecific/pixel_mask", "pixel_mask"), first(f, l.detector, "bit_depth_image")
	l.angles, l.places = nexusAngles(f, entry, l.frames[0]), nexusPlaces(f, entry, l.detector)
	if numbered || l.depth != "" || f.Kind(path.Join(l.detector, "detectorSpecific")) == hdf5.Group {
		l.format, l.marksInvalid = "HDF5 (Eiger)", true
	}
	return l, true
}
