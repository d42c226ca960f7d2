package detector

import (
	"github.com/phaseret/phaseret/data"
)

// bandNoise is the standard deviation of each band of the starlet transform of white noise.
var bandNoise = [...]float32{0.8908, 0.2007, 0.0855, 0.0412, 0.0204}

// denoise splits a flat into octaves, and keeps each only where it exceeds the
// noise, whose variance at a level is given. So a smooth beam loses its noise,
// while dust and the pixels' own pattern stay. It returns about the share of
// the noise's variance that is left.
func denoise(flat data.Frame, variance func(level float32) float32) (left float64) {
	// The local power of pure noise seldom exceeds its mean by this factor.
	const margin = 1.5
	coarse, detail := flat, make([]float32, len(flat.Pix))
	for octave, sigma := range bandNoise {
		fine, step := coarse, 1<<octave
		coarse = smooth(fine, step)
		power := data.NewFrame(flat.Rows, flat.Cols)
		for i, x := range fine.Pix {
			power.Pix[i] = (x - coarse.Pix[i]) * (x - coarse.Pix[i])
		}
		power = smooth(smooth(power, step), 2*step)
		kept := make([]float32, len(flat.Pix))
		for i, p := range power.Pix {
			if noise := margin * sigma * sigma * variance(coarse.Pix[i]); p > noise {
				kept[i] = 1 - noise*noise/(p*p)
				detail[i] += kept[i] * (fine.Pix[i] - coarse.Pix[i])
			}
		}
		// Each octave holds three quarters of the frequencies that remain.
		left += meanOf(kept) * 0.75 / float64(step*step)
	}
	for i, x := range coarse.Pix {
		flat.Pix[i] = x + detail[i]
	}
	return left
}

// smooth applies the cubic B-spline, with its taps step pixels apart, over the
// measured pixels. The others stay unmeasured.
func smooth(frame data.Frame, step int) data.Frame {
	pass := func(in data.Frame, down, across int) data.Frame {
		out, stride := data.NewFrame(in.Rows, in.Cols), down*in.Cols+across
		for row := range in.Rows {
			inside := row >= 2*down && row < in.Rows-2*down
			for col := range in.Cols {
				i, x := row*in.Cols+col, nan
				if inside && col >= 2*across && col < in.Cols-2*across {
					x = (in.Pix[i-2*stride] + 4*in.Pix[i-stride] + 6*in.Pix[i] + 4*in.Pix[i+stride] + in.Pix[i+2*stride]) / 16
				}
				if !measured(x) {
					x = smoothAmongGaps(in, row, col, down, across)
				}
				out.Pix[i] = x
			}
		}
		return out
	}
	return pass(pass(frame, 0, step), step, 0)
}

func smoothAmongGaps(frame data.Frame, row, col, down, across int) float32 {
	if x := frame.Row(row)[col]; !measured(x) {
		return x
	}
	var sum, total float32
	for k, tap := range [...]float32{1, 4, 6, 4, 1} {
		r, c := row+(k-2)*down, col+(k-2)*across
		if r >= 0 && r < frame.Rows && c >= 0 && c < frame.Cols && measured(frame.Row(r)[c]) {
			sum, total = sum+tap*frame.Row(r)[c], total+tap
		}
	}
	return sum / total
}
