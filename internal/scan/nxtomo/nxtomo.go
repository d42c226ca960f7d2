// Package nxtomo writes a stack of phase images as an NXtomo file.
package nxtomo

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// A Stack describes the frames to write.
type Stack struct {
	Frames, Rows, Cols int
	// Angles has one entry per frame, in degrees. If nil, the file holds NaN.
	Angles []float64
	// Invalid, if not nil, is true for each frame that gets image key 3.
	Invalid []bool
	// PixelSize is in metres and Energy in electronvolts. Each is left out if 0.
	PixelSize, Energy float64
	// Flips are those of the detector, which the frames still have.
	Flips facility.Flips
	// Title names the scan, and Version the program's release.
	Title, Version string
	// Stage refers to these frames and their pixels.
	Stage facility.Stage
}

// Write creates or replaces the file at path, which appears whole or not at
// all. It asks for each frame once, in order, and keeps none.
func Write(path string, stack Stack, frame func(i int) (data.Frame, error)) error {
	return atomicfile.Create(path, func(temp string) error { return stack.write(temp, frame) })
}

// write has the library lay out the file, and then stores the pixels itself.
// So the long part neither holds the library nor relies on how it meets a full disk.
func (s Stack) write(path string, frame func(i int) (data.Frame, error)) error {
	if min(s.Frames, s.Rows, s.Cols) < 1 || s.Angles != nil && len(s.Angles) != s.Frames || s.Invalid != nil && len(s.Invalid) != s.Frames {
		return fmt.Errorf("%d frames of %d × %d with %d angles and %d keys are no stack", s.Frames, s.Rows, s.Cols, len(s.Angles), len(s.Invalid))
	}
	var offset int64
	if err := hdf5.Create(path, func(b *hdf5.Builder) { offset = s.layOut(b) }); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	raw := make([]byte, 4*s.Rows*s.Cols)
	for i := range s.Frames {
		f, err := frame(i)
		if err != nil {
			return err
		}
		if f.Rows != s.Rows || f.Cols != s.Cols {
			return fmt.Errorf("frame %d has %d × %d pixels, and not %d × %d", i, f.Rows, f.Cols, s.Rows, s.Cols)
		}
		for k, x := range f.Pix {
			binary.LittleEndian.PutUint32(raw[4*k:], math.Float32bits(x))
		}
		if _, err := file.WriteAt(raw, offset+int64(i)*int64(len(raw))); err != nil {
			return err
		}
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}

// version is the last of the ESRF's NXtomo to have the pixel size at the sample
// in the detector. It implies their axes: x along the beam, y across it and z up.
// No later one would do: nxtomo 1 refuses version 2, which has the axes of McStas.
// Nor can the file name its axes, as nxtomo 3 refuses any name but McStas.
const version = 1.4

const (
	detector = "/entry/instrument/detector"
	pixels   = detector + "/data"
	keys     = detector + "/image_key"
	angles   = "/entry/sample/rotation_angle"
)

func (s Stack) layOut(b *hdf5.Builder) (offset int64) {
	group := func(name, class string) {
		b.Group(name)
		b.Attribute(name, "NX_class", class)
	}
	quantity := func(name string, value float64, unit string) {
		b.Number(name, value)
		b.Attribute(name, "units", unit)
	}
	for _, g := range [][2]string{
		{"/entry", "NXentry"}, {"/entry/instrument", "NXinstrument"}, {detector, "NXdetector"}, {"/entry/sample", "NXsample"}, {"/entry/data", "NXdata"},
	} {
		group(g[0], g[1])
	}
	s.describe(b)
	s.noteStage(b)
	if s.PixelSize > 0 {
		quantity(detector+"/x_pixel_size", s.PixelSize, "m")
		quantity(detector+"/y_pixel_size", s.PixelSize, "m")
	}
	if s.Energy > 0 {
		group("/entry/instrument/beam", "NXbeam")
		quantity("/entry/instrument/beam/incident_energy", s.Energy/1e3, "keV")
		b.Link("/entry/beam", "/entry/instrument/beam") // its place in version 1.0, which nabu 2024 assumes
	}
	s.listFrames(b)
	s.noteFlips(b)
	offset = b.Reserve(pixels, uint64(s.Frames), uint64(s.Rows), uint64(s.Cols))
	b.Attribute(pixels, "units", "rad")
	b.Attribute(pixels, "interpretation", "image")
	for _, target := range []string{pixels, keys, angles} {
		b.Link("/entry/data"+target[strings.LastIndexByte(target, '/'):], target)
		b.Attribute(target, "target", target)
	}
	return offset
}

func (s Stack) describe(b *hdf5.Builder) {
	title := strings.ToValidUTF8(s.Title, "\ufffd")
	b.Attribute("/", "default", "entry")
	b.Attribute("/", "format_version", "1")
	b.Attribute("/entry", "default", "data")
	b.Scalar("/entry", "version", version)
	b.Attribute("/entry/data", "signal", "data")
	b.Text("/entry/definition", "NXtomo")
	b.Text("/entry/title", title)
	b.Text("/entry/sample/name", cmp.Or(strings.ToValidUTF8(s.Stage.Sample, "\ufffd"), title))
	b.Text("/entry/program_name", "phaseret")
	b.Attribute("/entry/program_name", "version", s.Version)
}

// noteFlips writes both the flags of early NXtomo and the half turns that replaced them.
func (s Stack) noteFlips(b *hdf5.Builder) {
	if s.Flips == (facility.Flips{}) {
		return
	}
	const turns = detector + "/transformations"
	b.Group(turns)
	b.Attribute(turns, "NX_class", "NX_transformations") // nxtomo passes over the standard's NXtransformations
	for _, flip := range []struct {
		set        bool
		flag, turn string
		axis       [3]float64
	}{{s.Flips.LeftRight, "/x_flipped", turns + "/rz", [3]float64{0, 0, 1}}, {s.Flips.UpDown, "/y_flipped", turns + "/ry", [3]float64{0, 1, 0}}} {
		if !flip.set {
			b.Integer(detector+flip.flag, 0)
			continue
		}
		b.Integer(detector+flip.flag, 1)
		b.Number(flip.turn, 180)
		b.Attribute(flip.turn, "units", "degree")
		b.Attribute(flip.turn, "transformation_type", "rotation")
		b.Vector(flip.turn, "vector", flip.axis)
		b.Vector(flip.turn, "offset", [3]float64{})
	}
}

func (s Stack) listFrames(b *hdf5.Builder) {
	const invalidKey = 3
	key := make([]int32, s.Frames)
	for i, invalid := range s.Invalid {
		if invalid {
			key[i] = invalidKey
		}
	}
	b.Integers(keys, key)
	b.Integers(keys+"_control", key)
	if s.Angles == nil {
		s.Angles = slices.Repeat([]float64{math.NaN()}, s.Frames)
	}
	b.Numbers(angles, s.Angles)
	b.Attribute(angles, "units", "degree")
}
