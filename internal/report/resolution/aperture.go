package resolution

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// Aperture returns the highest frequency, in cycles per pixel, whose light can
// stay within the frame: ν travels ν/F pixels, and has at most the diagonal.
func Aperture(frame data.Frame, numbers []fresnel.Number) float64 {
	highest := 0.0
	for _, number := range numbers {
		highest = max(highest, math.Hypot(number.X*float64(frame.Cols), number.Y*float64(frame.Rows)))
	}
	return highest
}

// Doubts returns whole sentences on a correlation that is too good to take as it is.
func (c Curve) Doubts(aperture float64) []string {
	crossing := c.Crossing(HalfBit)
	switch above := crossing.Outcome == StaysAbove; {
	case crossing.Frequency > aperture, above && aperture < nyquist:
		return []string{fmt.Sprintf("Detail with a full period under %.2f pixels scatters past the detector, yet the images correlate there. "+
			"That comes from the prior or from shared errors, so claim no finer resolution.", 1/aperture)}
	case above:
		return []string{"The images correlate out to the sampling limit. A shared prior or shared errors can cause that too, so do not quote it as the resolution."}
	default:
		return nil
	}
}
