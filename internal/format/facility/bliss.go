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

var (
	// Subscans from .2 on hold slow counters, and no camera.
	blissEntry = regexp.MustCompile(`^(.*?)(\d{1,9})\.1$`)
	// The titles and motors are those that nxtomomill knows.
	blissStart  = regexp.MustCompile(`^(tomo:|sequence_of_scans|pcotomo|multitomo|multiturn|back_?and_?forth)`)
	blissTitles = map[Part]*regexp.Regexp{
		Projections: regexp.MustCompile(`^(projections|ascan rot 0|ascan diffrz 0 )`),
		Flats:       regexp.MustCompile(`^(flat|ref)`),
		Darks:       regexp.MustCompile(`^dark`),
	}
	blissMotors = []string{"rotm", "mhsrot", "hsrot", "mrsrot", "hrsrot", "srot", "srot_eh2", "diffrz", "hrrz_trig", "rot", "somega"}
)

// bliss returns the tomography sequences in a raw file of the ESRF. Each is an
// entry that describes it, and then an entry for each run of darks, flats or projections.
func bliss(f *hdf5.File) []layout {
	names := slices.DeleteFunc(f.List("/"), func(name string) bool { return !blissEntry.MatchString(name) })
	slices.SortFunc(names, func(a, b string) int {
		x, y := blissEntry.FindStringSubmatch(a), blissEntry.FindStringSubmatch(b)
		m, _ := strconv.Atoi(x[2])
		n, _ := strconv.Atoi(y[2])
		return cmp.Or(cmp.Compare(x[1], y[1]), cmp.Compare(m, n))
	})
	sequences := []layout{{}}
	for _, name := range names {
		entry := "/" + name
		title, cameras := strings.ToLower(text(f, entry+"/title")), blissCameras(f, entry)
		if len(cameras) == 0 && (blissStart.MatchString(title) || f.Kind(entry+"/technique/scan") == hdf5.Group) {
			sequences = append(sequences, layout{entry: entry})
		} else if len(cameras) > 0 {
			sequences[len(sequences)-1].addBliss(f, entry, blissPart(f, entry, title), cameras)
		}
	}
	sequences = slices.DeleteFunc(sequences, func(l layout) bool { return len(l.frames) == 0 })
	for i := range sequences {
		l := &sequences[i]
		l.format, l.sorted, l.places = "HDF5 (BLISS)", true, blissPlaces(l.entry)
		l.inDegrees, l.closingAngle = true, true
		l.clockwise = number(f, l.entry+"/technique/tomoconfig/rotation_is_clockwise") > 0
		l.half = strings.EqualFold(text(f, l.entry+"/technique/scan/field_of_view"), "half") || number(f, l.entry+"/technique/scan/half_acquisition") > 0
		l.findBlissAngles(f)
		camera := path.Base(path.Dir(l.frames[0]))
		l.flipping = first(f, l.entry, "technique/detector/"+camera+"/flipping", "technique/detector/flipping")
	}
	return sequences
}

func blissCameras(f *hdf5.File, entry string) (frames []string) {
	for _, group := range groupsOf(f, entry+"/instrument", "NXdetector") {
		name := first(f, group, "data", "image")
		if name != "" && (f.Kind(name) == hdf5.Dangling || len(dimsOf(f, name)) == 3) {
			frames = append(frames, name)
		}
	}
	return frames
}

// blissPart is empty for alignment images, and for scans that are no tomography.
func blissPart(f *hdf5.File, entry, title string) Part {
	if key := first(f, entry, "technique/image_key"); key != "" {
		return map[float64]Part{projectionKey: Projections, flatKey: Flats, darkKey: Darks}[number(f, key)]
	}
	for part, pattern := range blissTitles {
		if pattern.MatchString(title) {
			return part
		}
	}
	return ""
}

func (l *layout) addBliss(f *hdf5.File, entry string, part Part, cameras []string) {
	// The list holds the camera's name and its aliases.
	named := texts(f, cmp.Or(l.entry, entry)+"/technique/tomoconfig/detector")
	if at := slices.IndexFunc(cameras, func(name string) bool { return slices.Contains(named, path.Base(path.Dir(name))) }); at >= 0 {
		cameras = cameras[at : at+1]
	}
	switch part {
	case Flats:
		l.flats, l.flatsAfter = append(l.flats, cameras[0]), append(l.flatsAfter, len(l.frames))
	case Darks:
		l.darks = append(l.darks, cameras[0])
	case Projections:
		if len(cameras) > 1 && len(l.frames) == 0 {
			l.notes = append(l.notes, "the scan has several cameras, and only "+path.Dir(cameras[0])+" is read")
		}
		l.entry, l.frames = cmp.Or(l.entry, entry), append(l.frames, cameras[0])
	case Mask:
	}
}

// findBlissAngles prefers the motor that the sequence names to the usual ones.
func (l *layout) findBlissAngles(f *hdf5.File) {
	named := texts(f, l.entry+"/technique/tomoconfig/rotation")
	// An earlier form is a list in which a role is followed by its motor.
	roles := texts(f, first(f, l.entry, "technique/scan/motor", "technique/proj/motor"))
	if at := slices.Index(roles, "rotation"); at >= 0 && at+1 < len(roles) {
		named = append(named, roles[at+1])
	}
	var doubt string
	for _, frames := range l.frames {
		run, _, _ := strings.Cut(frames, "/instrument/")
		own := blissReadings(f, run, named)
		readings := slices.Concat(own, blissReadings(f, run, blissMotors))
		// A motor's position at the start of the run is a single number.
		at := max(0, slices.IndexFunc(readings, func(name string) bool { return lengthOf(f, name) >= lengthOf(f, frames) }))
		switch {
		case len(readings) == 0:
			doubt = "give --angles, or name their dataset with --hdf5-angles"
			continue
		case at >= len(own):
			doubt = readings[at] + " is read in its place"
		}
		l.angles = append(l.angles, readings[at])
	}
	if doubt != "" && len(named) > 0 {
		l.notes = append(l.notes, "the rotation motor "+named[0]+" has no angles for the projections; "+doubt)
	}
}

// blissReadings lists the datasets in which a run records these motors.
func blissReadings(f *hdf5.File, run string, motors []string) (names []string) {
	for _, motor := range motors {
		for _, place := range []string{"measurement/" + motor, "instrument/" + motor + "/value", "instrument/" + motor + "/data", "instrument/positioners/" + motor} {
			names = append(names, listOf(first(f, run, place))...)
		}
	}
	return names
}
