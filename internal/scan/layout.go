package scan

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/hdf5"
)

// A layout says where in a file the pieces of a scan are. A name is empty if
// there is no such piece.
type layout struct {
	format, entry string
	frames        []string
	// sorted layouts tell projections from flats and darks: by keys, or by datasets.
	sorted        bool
	keys, control string
	flats, darks  string
	angles, mask  string
	// marksInvalid says that 2^depth − 1 is no count.
	marksInvalid bool
	depth        string
	places       places
}

// find returns the layout of the dataset or group with that name.
func find(f *hdf5.File, name string) (layout, error) {
	switch f.Kind(name) {
	case hdf5.Absent:
		return layout{}, fmt.Errorf("has nothing named %s; %s", name, offer(images(f, "/")))
	case hdf5.Array, hdf5.Dangling:
		return plain(name), nil
	case hdf5.Group:
	}
	scans := scansIn(f, name, 2)
	// A generic entry gives way to the NXtomo subentry that it holds.
	if slices.ContainsFunc(scans, func(l layout) bool { return l.sorted }) {
		scans = slices.DeleteFunc(scans, func(l layout) bool { return !l.sorted })
	}
	if len(scans) == 1 {
		return scans[0], nil
	}
	if len(scans) > 1 {
		var entries []string
		for _, l := range scans {
			entries = append(entries, l.entry)
		}
		return layout{}, fmt.Errorf("holds %d scans; %s", len(scans), offer(entries))
	}
	found := images(f, name)
	if len(found) != 1 {
		return layout{}, errors.New("is no NXtomo, Data Exchange or Eiger scan; " + offer(found))
	}
	return plain(found[0]), nil
}

func plain(name string) layout {
	l := layout{format: "HDF5", entry: name, frames: []string{name}}
	if path.Base(name) == "pixel_mask" {
		l.mask = name
	}
	return l
}

func offer(names []string) string {
	const shown = 12
	if len(names) == 0 {
		return "it holds no image dataset"
	}
	list := strings.Join(names[:min(len(names), shown)], ", ")
	if len(names) > shown {
		list += ", …"
	}
	return fmt.Sprintf("choose from %s by adding, say, %q to the file's name", list, ":"+names[0])
}

// scansIn looks at a group, and at those up to depth levels below it.
func scansIn(f *hdf5.File, group string, depth int) (scans []layout) {
	for _, recognise := range []func(*hdf5.File, string) (layout, bool){nxtomo, dataExchange, eiger} {
		if l, ok := recognise(f, group); ok {
			if scans = []layout{l}; l.sorted {
				return scans
			}
			break
		}
	}
	if depth > 0 {
		for _, name := range f.List(group) {
			if name = path.Join(group, name); f.Kind(name) == hdf5.Group {
				scans = append(scans, scansIn(f, name, depth-1)...)
			}
		}
	}
	return scans
}

// first returns the first of the names below group that is, or should be, a dataset.
func first(f *hdf5.File, group string, names ...string) string {
	for _, name := range names {
		name = path.Join(group, name)
		if kind := f.Kind(name); kind == hdf5.Array || kind == hdf5.Dangling {
			return name
		}
	}
	return ""
}

func nxtomo(f *hdf5.File, entry string) (layout, bool) {
	control := first(f, entry, "instrument/detector/image_key_control")
	keys := first(f, entry, "instrument/detector/image_key", "data/image_key", "instrument/detector/image_key_control")
	if keys == "" {
		return layout{}, false
	}
	frames := first(f, entry, "instrument/detector/data", "data/data")
	return layout{
		format: "HDF5 (NXtomo)", entry: entry, frames: []string{frames}, sorted: true, keys: keys, control: control,
		angles: first(f, entry, "sample/rotation_angle", "data/rotation_angle"),
		mask:   first(f, entry, "instrument/detector/pixel_mask"), places: nexusPlaces(entry),
	}, frames != ""
}

func dataExchange(f *hdf5.File, group string) (layout, bool) {
	if !strings.HasPrefix(path.Base(group), "exchange") {
		return layout{}, false
	}
	frames := first(f, group, "data")
	return layout{
		format: "HDF5 (Data Exchange)", entry: group, frames: []string{frames}, sorted: true,
		flats: first(f, group, "data_white"), darks: first(f, group, "data_dark"), angles: first(f, group, "theta"),
		places: exchangePlaces(path.Dir(group)),
	}, frames != ""
}

var numberedData = regexp.MustCompile(`^data_\d{6}$`)

// eiger also takes other NeXus entries with their frames in data/data, though
// only an Eiger's own fields make its rules apply.
func eiger(f *hdf5.File, entry string) (layout, bool) {
	const detector = "instrument/detector/"
	if f.Kind(path.Join(entry, "data")) != hdf5.Group {
		return layout{}, false
	}
	l := layout{format: "HDF5 (NeXus)", entry: entry, places: nexusPlaces(entry)}
	for _, name := range f.List(path.Join(entry, "data")) {
		if numberedData.MatchString(name) {
			l.frames = append(l.frames, path.Join(entry, "data", name))
		}
	}
	l.mask = first(f, entry, detector+"detectorSpecific/pixel_mask", detector+"pixel_mask")
	l.depth = first(f, entry, detector+"bit_depth_image")
	l.angles = first(f, entry, "sample/rotation_angle", "sample/goniometer/omega", "sample/transformations/omega")
	if len(l.frames) > 0 || l.depth != "" || f.Kind(path.Join(entry, detector, "detectorSpecific")) == hdf5.Group {
		l.format, l.marksInvalid = "HDF5 (Eiger)", true
	}
	if whole := first(f, entry, "data/data"); whole != "" {
		l.frames = []string{whole}
	}
	return l, len(l.frames) > 0
}

// images lists the datasets below a group that could be frames. Links may form
// circles, so the search is bounded.
func images(f *hdf5.File, group string) (names []string) {
	const most, deepest = 5000, 10
	queue := []string{group}
	for visited := 0; len(queue) > 0 && visited < most; visited++ {
		name := queue[0]
		queue = queue[1:]
		switch kind := f.Kind(name); {
		case kind == hdf5.Group && strings.Count(name, "/") < deepest:
			for _, child := range f.List(name) {
				queue = append(queue, path.Join(name, child))
			}
		case kind == hdf5.Dangling, kind == hdf5.Array && isImage(f, name):
			names = append(names, name)
		}
	}
	return names
}

func isImage(f *hdf5.File, name string) bool {
	d, err := f.Dataset(name)
	if err != nil {
		return false
	}
	defer d.Close()
	return d.IsReal() && len(d.Dims) >= 2 && slices.Max(d.Dims) > 1
}
