package resolution

import "fmt"

// Describe puts the crossing in words. pixelSize is in metres, or 0 if unknown.
func (c Crossing) Describe(pixelSize float64) string {
	size := func(pixels float64) string {
		unit := "pixels"
		if pixelSize > 0 {
			unit += " = " + Length(pixels*pixelSize)
		}
		return fmt.Sprintf("%.2f %s", pixels, unit)
	}
	switch c.Outcome {
	case Uncorrelated:
		return "no crossing; the images do not correlate beyond chance"
	case StaysAbove:
		return "no crossing; the curve stays above it out to the sampling limit, a full period of " + size(1/nyquist)
	case Crosses:
	}
	text := "full period " + size(1/c.Frequency) + " (half period " + size(0.5/c.Frequency) + ")"
	if c.Recovers {
		text += "; the curve rises above it again, so look at the plot"
	}
	return text
}

// Length writes metres to three digits, in a unit that suits them.
func Length(metres float64) string {
	name, size := lengthUnit(metres * 1.0005) // 999.7 nm rounds to 1 µm.
	return fmt.Sprintf("%.3g %s", metres/size, name)
}

func lengthUnit(metres float64) (name string, size float64) {
	switch {
	case metres < 1e-6:
		return "nm", 1e-9
	case metres < 1e-3:
		return "µm", 1e-6
	default:
		return "mm", 1e-3
	}
}

// FrequencyUnit suits a pixel size in metres. scale leads to it from cycles per pixel.
func FrequencyUnit(pixelSize float64) (unit string, scale float64) {
	name, metres := lengthUnit(pixelSize * 1e3)
	return "cycles/" + name, metres / pixelSize
}

// Period writes one in voxels, and as a length if their size is known.
func Period(voxels, voxelSize float64) string {
	if voxelSize > 0 {
		return fmt.Sprintf("%s (%.3g voxels)", Length(voxels*voxelSize), voxels)
	}
	return fmt.Sprintf("%.3g voxels", voxels)
}
