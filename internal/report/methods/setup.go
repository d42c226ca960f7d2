package methods

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options"
)

// recording gives the geometry as the user stated it.
func (a Account) recording() string {
	g, distances := a.options.Geometry, len(a.numbers)
	text := "Near-field holograms"
	if a.scan {
		text += " of " + count(len(a.fits), "view")
	}
	if text += " were recorded"; !a.scan && distances == 1 {
		text = "A near-field hologram was recorded"
	}
	if len(g.FresnelNumber) > 0 {
		return text + " at " + count(distances, "propagation distance") + "."
	}
	if g.Energy != 0 {
		text += " at a photon energy of " + spaced(units.Energy(round(float64(g.Energy), 6)).String())
	} else {
		text += " at a wavelength of " + length(g.Wavelength)
	}
	beam, lengths := "parallel", []string{measure("sample-to-detector distance", each(g.Distance, length))}
	if len(g.SourceDistance) > 0 {
		beam, lengths = "cone", slices.Insert(lengths, 0, measure("source-to-sample distance", each(g.SourceDistance, length)))
	}
	lengths = append(lengths, measure("detector pixel size", each(g.PixelSize, length)))
	return fmt.Sprintf("%s in a %s beam, with %s.", text, beam, list(lengths))
}

func (a Account) fresnelNumbers() string {
	across := list(each(a.numbers, func(n fresnel.Number) string { return digits(n.X, 4) }))
	down := list(each(a.numbers, func(n fresnel.Number) string { return digits(n.Y, 4) }))
	if down != across {
		across += " horizontally and " + down + " vertically"
	}
	subject, verb := "The Fresnel number per image pixel", "was"
	if len(a.numbers) > 1 {
		subject, verb = "The Fresnel numbers per image pixel", "were"
	}
	if a.refocused {
		subject += ", refined from the data,"
	}
	text := subject + " " + verb + " " + across
	if a.pixelSize > 0 {
		text += ", for an effective pixel size of " + length(units.Length(round(a.pixelSize, 4)))
	}
	return text + "."
}

// perDistance lists a figure of the calibrations, once if they agree on it.
func (a Account) perDistance(value func(beamline.Calibration) float64, format func(float64) string) (text string, some bool) {
	values := each(a.calibrations, value)
	if !slices.ContainsFunc(values, func(x float64) bool { return x > 0 }) {
		return "", false
	}
	texts := each(values, format)
	if len(slices.Compact(slices.Clone(texts))) == 1 {
		return texts[0], true
	}
	return list(texts), true
}

func (a Account) references() (text string) {
	if darks, some := a.perDistance(func(c beamline.Calibration) float64 { return float64(c.Darks) }, whole); some {
		text = "The dark level was taken from " + counted(darks, "dark frame") + " and subtracted. "
	}
	if flats, some := a.perDistance(func(c beamline.Calibration) float64 { return float64(c.Flats) }, whole); some {
		text += "The illumination was taken from " + counted(flats, "flat-field image")
		if len(a.options.FlatAfter) > 0 && len(a.options.Flat) > 0 {
			text += ", interpolated between those before and after the scan"
		}
		if components, some := a.perDistance(func(c beamline.Calibration) float64 { return float64(c.Components) }, whole); some {
			text += ", and its drift was followed with " + counted(components, "principal component")
		}
		text += "."
	}
	return text
}

func (a Account) dose() string {
	photons := a.span(func(f Fit) float64 { return f.Photons }, threeDigits) + " photons per image pixel"
	if len(a.numbers) > 1 {
		photons += " and distance"
	}
	gain, known := a.perDistance(func(c beamline.Calibration) float64 { return c.Gain }, threeDigits)
	text := "The fluence in the empty beam was estimated from the data as " + photons
	switch {
	case a.options.Photons > 0:
		text = "The fluence was set to " + threeDigits(a.options.Photons) + " photons per image pixel"
	case known && a.options.Gain > 0:
		text = "With a detector gain of " + counted(gain, "count") + " per photon, the effective fluence in the empty beam was " + photons
	case known:
		text = "With a detector gain of " + counted(gain, "count") + " per photon, estimated from the flat fields, the effective fluence in the empty beam was " + photons
	}
	if noise, some := a.perDistance(func(c beamline.Calibration) float64 { return c.ReadNoise }, threeDigits); some {
		text += ", and the read noise was " + counted(noise, "count")
	}
	return text + "." + a.noiseBlur()
}

func (a Account) noiseBlur() string {
	width, some := a.perDistance(func(c beamline.Calibration) float64 { return c.NoiseBlur }, threeDigits)
	if !some {
		return ""
	}
	text := " The photon noise was taken to be blurred by a Gaussian with a standard deviation of " + counted(width, "detector pixel")
	capped := slices.ContainsFunc(a.calibrations, func(c beamline.Calibration) bool { return c.NoiseBlur == a.options.Blur })
	if a.options.NoiseBlur == nil && !capped {
		text += ", estimated from the noise power spectrum of the flat fields"
	}
	// Less white noise than this is the scatter of the estimate.
	const negligible = 1e-4
	if white := slices.Max(each(a.calibrations, func(c beamline.Calibration) float64 { return c.WhiteNoise })); white > negligible {
		text += ", with a white part of " + digits(100*white, 2) + "% of its power at low frequencies"
	}
	return text + "."
}

// blur is the width in the forward model, in detector pixels.
func (a Account) blur() float64 {
	mean := 0.0
	for i, c := range a.calibrations {
		mean += (c.NoiseBlur - mean) / float64(i+1)
	}
	return max(a.options.Blur, mean)
}

func (a Account) pixels() (text string) {
	var done []string
	if a.options.ROI != (options.Region{}) {
		done = append(done, "cropped to a region of interest")
	}
	if bin := a.options.Binning(); bin > 1 {
		done = append(done, fmt.Sprintf("binned %d × %d", bin, bin))
	}
	if len(done) > 0 {
		text = a.holograms() + " " + list(done) + ". "
	}
	bad := a.span(func(f Fit) float64 { return float64(f.Unmeasured) }, whole)
	if bad == "0" {
		return text
	}
	if a.scan {
		bad += " per view"
	}
	fate := "set to the level of the empty beam"
	if a.newton() {
		fate = "left out of the fit"
	}
	return text + "Masked or defective detector pixels (" + bad + ") were " + fate + "."
}

func (a Account) alignment() string {
	var done []string
	if !geometry.OneScale(a.plan.PixelSizes) {
		done = append(done, "resampled to the magnification of the first distance")
	}
	if a.registered {
		done = append(done, "registered to one another")
	}
	if len(done) == 0 {
		return ""
	}
	return "The holograms were " + list(done) + "."
}
