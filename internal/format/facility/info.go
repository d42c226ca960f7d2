// Package facility finds the frames in an HDF5 file, and what the file records
// about them. It knows NeXus, Data Exchange and several facilities' own layouts.
package facility

import (
	"os"
	"strings"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/format/units"
)

// A Part is a kind of frame in a scan. Its value may follow the file's name and a colon.
type Part string

// The parts of a scan.
const (
	Projections Part = "projections"
	Flats       Part = "flats"
	Darks       Part = "darks"
	// Mask is one frame that is 1 at the detector's bad pixels.
	Mask Part = "mask"
)

// Geometry is the set-up as a file records it. A value is 0 if it is absent or unusable.
type Geometry struct {
	Energy     units.Energy
	Wavelength units.Length
	// PixelSize is the detector's, and Distance is from sample to detector.
	PixelSize, Distance, SourceDistance units.Length
	// PixelAtSample says that PixelSize is in the sample's plane instead.
	// Effective says that Distance, too, is that of the equivalent parallel beam.
	PixelAtSample, Effective bool
	// Fields name the dataset that each value came from.
	Fields map[Quantity]string
	// Notes say where fields contradict each other, or were open to two readings.
	Notes []string
	// Doubts say why a recorded value is unusable, such as for lack of a unit.
	Doubts map[Quantity]string
}

// Lambda returns the wavelength in metres, or 0 if unknown. At most one of
// Energy and Wavelength is set.
func (g Geometry) Lambda() float64 {
	if g.Energy != 0 {
		return fresnel.Wavelength(float64(g.Energy))
	}
	return float64(g.Wavelength)
}

// A Quantity names an entry of a Geometry by the flag that overrides it.
type Quantity string

// The quantities. Energy stands for the wavelength too.
const (
	Energy         Quantity = "--energy"
	PixelSize      Quantity = "--pixel-size"
	Distance       Quantity = "--distance"
	SourceDistance Quantity = "--source-distance"
)

// Info is what a file records beside the chosen frames.
type Info struct {
	// Angles has one entry per chosen frame, in degrees, or is nil.
	Angles   []float64
	Geometry Geometry
	// FlatPositions holds, for each flat, the number of projections taken before it.
	FlatPositions []int
	Darks         int
	// DarkLevel stands for darks that were not taken, or is 0.
	DarkLevel float64
	Flips     Flips
	// Growing says that a writer may still add frames.
	Growing bool
	// Members holds the member that chooses the flats or darks, where the file has them.
	Members map[Part]string
	// Linked lists the other files that hold pixels.
	Linked []string
	Stage  Stage
}

// Split parts "file:member", unless a file has that whole name. Both may
// contain colons. "file::member" and "file://member", as silx writes, mean the same.
func Split(path string) (file, member string) {
	if _, err := os.Stat(path); err == nil {
		return path, ""
	}
	for colon := len(path); ; {
		if colon = strings.LastIndexByte(path[:colon], ':'); colon < 0 {
			return path, ""
		}
		if info, err := os.Stat(path[:colon]); err == nil && !info.IsDir() {
			return path[:colon], strings.TrimPrefix(path[colon+1:], ":")
		}
	}
}

// splitPart takes "/entry:flats", "flats" or "/entry". The part may be empty.
func splitPart(member string) (entry string, part Part) {
	for _, part := range []Part{Projections, Flats, Darks, Mask} {
		if entry, found := strings.CutSuffix(":"+member, ":"+string(part)); found {
			return strings.TrimPrefix(entry, ":"), part
		}
	}
	return member, ""
}
