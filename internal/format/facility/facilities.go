package facility

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

func dataExchange(f *hdf5.File, group string) (layout, bool) {
	if !strings.HasPrefix(path.Base(group), "exchange") {
		return layout{}, false
	}
	frames, root := first(f, group, "data"), path.Dir(group)
	const flats, darks = "process/acquisition/flat_fields/", "process/acquisition/dark_fields/"
	l := layout{
		format: "HDF5 (Data Exchange)", entry: group, frames: []string{frames}, sorted: true,
		flats: listOf(first(f, group, "data_white")), darks: listOf(first(f, group, "data_dark")), angles: listOf(first(f, group, "theta")),
		places: exchangePlaces(root), inDegrees: true,
		// Data Exchange has no order of frames, but tomoscan records when it took the flats.
		flatMode:  strings.ToLower(text(f, first(f, root, flats+"flat_field_mode", flats+"mode"))),
		darkLevel: first(f, root, darks+"dark_field_value", darks+"value", "measurement/instrument/detector/dark_field_value"),
	}
	rotation := path.Join(root, "process/acquisition/rotation")
	if step := first(f, rotation, "rotation_step", "step"); step != "" && lengthOf(f, path.Join(group, "theta")) == 0 {
		l.angles, l.steps = []string{step}, steps{
			start: first(f, rotation, "rotation_start", "start"), step: step,
			count: first(f, rotation, "num_angles"), serials: first(f, root, "defaults/NDArrayUniqueId"),
		}
	}
	// Darks that were never taken are a placeholder.
	if strings.EqualFold(text(f, first(f, root, darks+"dark_field_mode", darks+"mode")), "none") && number(f, l.darkLevel) > 0 {
		l.darks = nil
	}
	return l, frames != ""
}

// fxi takes the files that NSLS-II's FXI beamline exports.
func fxi(f *hdf5.File, group string) (layout, bool) {
	frames := first(f, group, "img_tomo")
	if frames == "" {
		return layout{}, false
	}
	energy, pixel := path.Join(group, "X_eng"), path.Join(group, "Pixel Size")
	return layout{
		format: "HDF5 (NSLS-II FXI)", entry: group, frames: []string{frames}, sorted: true, angles: listOf(first(f, group, "angle")),
		flats: listOf(first(f, group, "img_bkg", "img_bkg_avg")), darks: listOf(first(f, group, "img_dark", "img_dark_avg")),
		places: places{energy: []string{energy}, samplePixel: pixelPlaces{x: []string{pixel}}},
		units:  map[string]string{energy: "keV", pixel: "nm", path.Join(group, "angle"): "degree"},
	}, true
}

// alsName is what follows the group's name: the kind, and one or two numbers.
var alsName = regexp.MustCompile(`^(|bak|drk)_(\d{4,9})(?:_(\d{4,9}))?\.tiff?$`)

// als takes the files of ALS 8.3.2 that have a dataset for each frame. The last
// number of a flat is that of the projection beside which it was taken.
func als(f *hdf5.File, group string) (layout, bool) {
	type frame struct {
		name string
		view int
	}
	kinds := map[string][]frame{}
	for _, name := range f.List(group) {
		rest, named := strings.CutPrefix(name, path.Base(group))
		if parts := alsName.FindStringSubmatch(rest); named && parts != nil {
			view, _ := strconv.Atoi(parts[3])
			kinds[parts[1]] = append(kinds[parts[1]], frame{path.Join(group, name), view})
		}
	}
	l := layout{format: "HDF5 (ALS 8.3.2)", entry: group, sorted: true}
	for kind, names := range map[string]*[]string{"": &l.frames, "bak": &l.flats, "drk": &l.darks} {
		slices.SortStableFunc(kinds[kind], func(a, b frame) int { return cmp.Compare(a.view, b.view) })
		for _, frame := range kinds[kind] {
			*names = append(*names, frame.name)
		}
	}
	views := kinds[""]
	if len(views) == 0 {
		return layout{}, false
	}
	for i, view := range views[1:] {
		if view.view > views[i].view+1 {
			l.notes = append(l.notes, "projections are missing before "+view.name+", so angles that are spaced evenly would be wrong")
		}
	}
	for _, flat := range kinds["bak"] {
		before, _ := slices.BinarySearchFunc(views, flat.view, func(view frame, n int) int { return cmp.Compare(view.view, n) })
		if before > 0 && before == len(views)-1 {
			before++
		}
		l.flatsAfter = append(l.flatsAfter, before)
	}
	return l, true
}
