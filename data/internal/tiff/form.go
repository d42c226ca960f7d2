package tiff

import (
	"cmp"
	"fmt"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// form is how a page's pixels are coded.
type form struct {
	encoding    raster.Encoding
	bits        uint64 // in a stored sample
	reversed    bool   // each stored byte starts with its lowest bit
	compression compression
	predictor   predictor
	// A block holds interleaved channels: all of them, or one.
	channels, interleaved uint64
	alpha                 bool // the last channel is opacity
}

func parseForm(d *directory) (form, error) {
	f := form{predictor: predictor(max(d.value(tagPredictor, 0), uint64(noPredictor)))}
	f.bits, f.reversed = d.value(tagBitsPerSample, 1), d.value(tagFillOrder, 1) == 2
	var compressionErr, encodingErr error
	f.compression, compressionErr = parseCompression(d)
	channelsErr := f.parseChannels(d)
	f.encoding, encodingErr = parseEncoding(d)
	err := cmp.Or(compressionErr, channelsErr, encodingErr, f.checkCoding(d))
	return f, cmp.Or(d.err, err)
}

const maxChannels = 4

var colourModels = map[uint64]string{5: "CMYK", 6: "YCbCr", 8: "Lab", 9: "Lab", 32803: "Bayer"}

func (f *form) parseChannels(d *directory) error {
	const rgb, palette, separatePlanes = 2, 3, 2
	// Up to palette, this tag is only the look-up table that Fiji displays with.
	model := d.value(tagPhotometric, 1)
	if model > palette {
		name := cmp.Or(colourModels[model], fmt.Sprintf("photometric interpretation %d", model))
		return raster.Unsupportedf("TIFF with %s; save it as greyscale", name)
	}
	f.channels = d.value(tagSamplesPerPixel, 1)
	if f.channels < 1 || f.channels > maxChannels {
		return raster.Unsupportedf("TIFF with %d channels; save it as greyscale", f.channels)
	}
	f.alpha = f.channels == 4 && model == rgb || f.channels == 2 && d.value(tagExtraSamples, 0) != 0
	f.interleaved = f.channels
	if d.value(tagPlanarConfiguration, 1) == separatePlanes {
		f.interleaved = 1
	}
	return nil
}

func (f *form) checkCoding(d *directory) error {
	switch {
	case f.predictor > byteDifference:
		return raster.Unsupportedf("TIFF with predictor %d; save it without", f.predictor)
	case f.predictor != noPredictor && f.compression == uncompressed:
		// Readers disagree on whether it applies.
		return raster.Unsupportedf("uncompressed TIFF with a predictor; save it without")
	case f.predictor == byteDifference && f.packed():
		return raster.Unsupportedf("TIFF with %d-bit samples and predictor 3; save it without", f.bits)
	case (f.compression == group3 || f.compression == group4) && (f.bits != 1 || f.channels != 1 || d.value(tagGroup3Options, 0) != 0):
		return raster.Unsupportedf("TIFF with a rare form of CCITT compression; save it uncompressed, or with LZW or Deflate")
	case d.value(tagDepth, 1) > 1:
		return raster.Unsupportedf("volumetric TIFF; save it with a page for each frame")
	}
	return nil
}

func parseEncoding(d *directory) (raster.Encoding, error) {
	kinds := map[uint64]raster.Kind{1: raster.Unsigned, 2: raster.Signed, 3: raster.Float, 4: raster.Unsigned}
	format, bits := d.value(tagSampleFormat, 1), d.value(tagBitsPerSample, 1)
	kind, isReal := kinds[format]
	if !isReal {
		return raster.Encoding{}, raster.Unsupportedf("TIFF with complex or unknown samples (format %d); save the intensity as float32", format)
	}
	sample := raster.Type{Kind: kind, Size: int(bits / 8)}
	if bits%8 != 0 {
		sample.Size = 0
		if kind != raster.Float && bits < 32 {
			sample.Size = [...]int{1, 2, 4, 4}[bits/8]
		}
	}
	if !sample.Known() {
		return raster.Encoding{}, raster.Unsupportedf("TIFF with %d-bit samples; save it as 16-bit integers or float32", bits)
	}
	for _, other := range d.integers(tagBitsPerSample, maxChannels) {
		if other != bits {
			return raster.Encoding{}, raster.Unsupportedf("TIFF with channels of %d and %d bits; save it as greyscale", bits, other)
		}
	}
	return raster.Encoding{Type: sample, BigEndian: d.bigEndian}, nil
}
