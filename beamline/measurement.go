package beamline

import (
	"image"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// Images are frames of one shape, in files or in memory. The zero value has none.
type Images struct {
	path   string
	frames []data.Frame
}

// Path names a file, a folder or a pattern, as on the command line. "scan.h5:/a/b" is one dataset.
func Path(path string) Images { return Images{path: path} }

// Frames are raw camera values, which are only read. Unlike a file
// of integers they do not tell at which value the camera saturates: see [Camera].
func Frames(frames ...data.Frame) Images { return Images{frames: append([]data.Frame{}, frames...)} }

// A Measurement is one view of a specimen as it was recorded. It needs
// Holograms and, unless those are an HDF5 scan that records it, Geometry or Fresnel.
type Measurement struct {
	// Holograms hold one frame for each distance, in order.
	Holograms []Images
	// Frame, if set, picks one frame of each of them instead, counted from 0.
	Frame *int
	// Flats and Darks have one entry for each distance, or any other number for all
	// to share. Where they are nil, an HDF5 scan gives its own. With FlatsAfter,
	// taken after the last view, the flat is interpolated for Frame.
	Flats, FlatsAfter, Darks []Images
	// NoScanFlats and NoScanDarks ignore those of an HDF5 scan.
	NoScanFlats, NoScanDarks bool
	// Mask is non-zero at bad pixels, and Support where the specimen may be.
	Mask, Support Images

	// Geometry has one entry for each distance, all of one wavelength.
	Geometry []fresnel.Geometry
	// Fresnel replaces Geometry. Each number is per unbinned pixel of its own distance.
	Fresnel []fresnel.Number
	// PixelSizes may go with Fresnel: in metres at the specimen, for each distance
	// or for all. Where they differ, the holograms are scaled to the first.
	PixelSizes []float64
	// Autofocus refines the Fresnel numbers from the data.
	Autofocus bool
	// NoAlign leaves out the search for shifts between the distances.
	NoAlign bool

	// BetaDelta is that of [holo.Problem].
	BetaDelta float64
	// BeamDrift is that of [holo.Problem]. If it is 0, the scatter of the flats' own levels is taken.
	BeamDrift float64
	Camera    Camera

	// Warn, if set, is told each warning as it arises, since one may explain a later error.
	Warn func(sentence string)
}

// A Camera overrides what the flats and darks would tell. Pixels are unbinned.
type Camera struct {
	// Gain is the number of units that one photon makes.
	Gain float64
	// Saturation is the value from which a pixel is clipped.
	Saturation float64
	// Blur is the standard deviation of the detector's blur.
	Blur float64
	// NoiseBlur, if set, is the part of Blur that spreads the noise too.
	NoiseBlur *float64
	// Region is the part of the frames to use. A Max of 0 is the frame's edge.
	Region image.Rectangle
	// Bin sums squares of this many pixels a side.
	Bin int
	// Channel is read of colour images.
	Channel data.Channel
	// Lenient keeps outlying flats and darks, and pixels that were struck.
	Lenient bool
	// SmoothFlats denoises the mean of the flats however many they are. One view
	// does not need that, but in a volume the noise that all views share makes rings.
	SmoothFlats bool
}

func (c Camera) binning() int { return max(c.Bin, 1) }

func (m Measurement) tell(warnings []string) {
	for _, sentence := range warnings {
		if m.Warn != nil {
			m.Warn(sentence)
		}
	}
}
