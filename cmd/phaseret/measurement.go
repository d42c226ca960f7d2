package main

import (
	"image"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/internal/options"
)

// measurementOf puts checked options in the library's terms.
func measurementOf(o options.Options, plan options.Plan) beamline.Measurement {
	return beamline.Measurement{
		Holograms: inputsOf(o.Holograms), Frame: o.Frame,
		Flats: inputsOf(o.Flat), FlatsAfter: inputsOf(o.FlatAfter), Darks: inputsOf(o.Dark), NoScanFlats: o.NoScanFlats, NoScanDarks: o.NoScanDarks,
		Mask: beamline.Path(o.Mask), Support: beamline.Path(o.Support),
		Fresnel: plan.Beam.Fresnel, PixelSizes: plan.Beam.PixelSizes, Autofocus: o.Autofocus, NoAlign: o.NoAlign, BetaDelta: plan.BetaDelta,
		Camera: beamline.Camera{
			Gain: o.Gain, Saturation: o.Saturation, Blur: o.Blur, NoiseBlur: o.NoiseBlur, Bin: o.Bin, Channel: o.Channel,
			Region: image.Rectangle{Min: image.Pt(o.ROI.Left, o.ROI.Top), Max: image.Pt(o.ROI.Right, o.ROI.Bottom)},
		},
	}
}

func inputsOf(paths []string) (inputs []beamline.Images) {
	for _, path := range paths {
		inputs = append(inputs, beamline.Path(path))
	}
	return inputs
}
