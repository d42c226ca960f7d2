package facility

import (
	"path"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// places lists where a layout may record each quantity, the likeliest first.
type places struct {
	energy, wavelength, distance, source []string
	// propagation is the distance of the equivalent parallel beam.
	propagation []string
	// pixel is at the detector's screen, and cameraPixel before an objective,
	// whose magnification may be recorded.
	pixel, samplePixel, cameraPixel pixelPlaces
	magnification                   []string
}

type pixelPlaces struct{ x, y []string }

func under(group string, names ...string) []string {
	paths := make([]string, len(names))
	for i, name := range names {
		paths[i] = path.Join(group, name)
	}
	return paths
}

// underEach is under for several groups.
func underEach(groups []string, names ...string) (paths []string) {
	for _, group := range groups {
		paths = append(paths, under(group, names...)...)
	}
	return paths
}

func nexusPlaces(f *hdf5.File, entry, detector string) places {
	// In the ESRF's files before this version, the detector's pixel size is that at the sample.
	const detectorPixelSince = 1.5
	instruments, samples := groupsOf(f, entry, "NXinstrument", "instrument"), groupsOf(f, entry, "NXsample", "sample")
	within := func(parents []string, class, usual string) (groups []string) {
		for _, parent := range parents {
			groups = append(groups, groupsOf(f, parent, class, usual)...)
		}
		return groups
	}
	beams := append(within(instruments, "NXbeam", "beam"), within(append([]string{entry}, samples...), "NXbeam", "beam")...)
	monochromators := within(instruments, "NXmonochromator", "monochromator")
	p := places{
		energy:      append(underEach(beams, "incident_energy"), underEach(monochromators, "energy")...),
		wavelength:  append(underEach(beams, "incident_wavelength"), underEach(monochromators, "wavelength")...),
		distance:    under(detector, "distance", "detector_distance"),
		source:      underEach(within(instruments, "NXsource", "source"), "distance"),
		propagation: underEach(samples, "propagation_distance"),
		pixel:       pixelPlaces{under(detector, "x_pixel_size"), under(detector, "y_pixel_size")},
		samplePixel: pixelPlaces{
			append(underEach(samples, "x_pixel_size"), path.Join(detector, "x_magnified_pixel_size")),
			append(underEach(samples, "y_pixel_size"), path.Join(detector, "y_magnified_pixel_size")),
		},
	}
	if version := f.Values(entry, "version"); len(version) == 1 && version[0] < detectorPixelSince && first(f, "/", p.samplePixel.x...) == "" {
		p.pixel, p.samplePixel = pixelPlaces{}, p.pixel
	}
	return p
}

func exchangePlaces(root string) places {
	const objective = "detection_system/objective/"
	at := func(names ...string) []string { return under(path.Join(root, "measurement/instrument"), names...) }
	return places{
		energy: at("monochromator/energy"),
		distance: at("detector/distance", "sample/detector_distance", "sample_motor_stack/detector_distance",
			"sample_motor_stack/setup/detector_distance", "camera_motor_stack/setup/camera_distance"),
		pixel: pixelPlaces{
			at("detector/actual_pixel_size_x", "detector/x_actual_pixel_size", objective+"resolution", "objective/resolution"),
			at("detector/actual_pixel_size_y", "detector/y_actual_pixel_size"),
		},
		cameraPixel:   pixelPlaces{at("detector/pixel_size_x", "detector/x_pixel_size", "detector/pixel_size"), at("detector/pixel_size_y", "detector/y_pixel_size")},
		magnification: at(objective+"magnification", "objective/magnification"),
	}
}

func blissPlaces(entry string) places {
	at := func(names ...string) []string { return under(path.Join(entry, "technique"), names...) }
	return places{
		energy: at("scan/energy"), distance: at("scan/sample_detector_distance"), source: at("scan/source_sample_distance"),
		propagation: at("scan/effective_propagation_distance", "scan/propagation_distance"),
		pixel:       pixelPlaces{x: at("optic/optics_pixel_size")},
		samplePixel: pixelPlaces{x: at("optic/sample_pixel_size", "optic/sample_pixel_size ", "scan/sample_pixel_size")},
	}
}
