// Package excerpt cuts from a problem the one hologram, and the window of it, on
// which alignment and focus are measured.
package excerpt

import (
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// Check returns an error unless the frames and numbers of p fit together, as
// the other functions here assume.
func Check(p holo.Problem) error {
	if len(p.Holograms) == 0 || len(p.Holograms) != len(p.Fresnel) || p.Flats != nil && len(p.Flats) != len(p.Holograms) {
		return fmt.Errorf("%d holograms, %d Fresnel numbers and %d flats: give one of each per distance, or no flats", len(p.Holograms), len(p.Fresnel), len(p.Flats))
	}
	first := p.Holograms[0]
	fits := func(f data.Frame) bool {
		return f.Rows == first.Rows && f.Cols == first.Cols && len(f.Pix) == f.Rows*f.Cols
	}
	for k, frame := range p.Holograms {
		if !fits(frame) || p.Flats != nil && !fits(p.Flats[k]) {
			return &holo.FrameError{Index: k, Err: errors.New("the frame or its flat differs in shape from the first: crop all to one shape")}
		}
	}
	return fresnel.Setup{Rows: first.Rows, Cols: first.Cols, Numbers: p.Fresnel, BetaDelta: p.BetaDelta}.Check()
}

// Corrected returns hologram k divided by its flat, if it has one, with NaN
// wherever it is unmeasured.
func Corrected(p holo.Problem, k int) data.Frame {
	frame := data.NewFrame(p.Holograms[k].Rows, p.Holograms[k].Cols)
	for i, x := range p.Holograms[k].Pix {
		flat := float32(1)
		if p.Flats != nil {
			flat = p.Flats[k].Pix[i]
		}
		frame.Pix[i] = x / flat
		if !(float64(x) >= -5*p.ReadNoise && flat > 0 && max(flat, frame.Pix[i]) <= math.MaxFloat32) {
			frame.Pix[i] = float32(math.NaN())
		}
	}
	return frame
}

// Crop copies a window that lies inside the frame.
func Crop(frame data.Frame, window image.Rectangle) data.Frame {
	part := data.NewFrame(window.Dy(), window.Dx())
	for row := range part.Rows {
		copy(part.Row(row), frame.Row(window.Min.Y + row)[window.Min.X:])
	}
	return part
}

// Single returns a window of hologram k as a problem of its own, without support.
func Single(p holo.Problem, k int, window image.Rectangle) holo.Problem {
	p.Holograms, p.Fresnel = []data.Frame{Crop(p.Holograms[k], window)}, []fresnel.Number{p.Fresnel[k]}
	p.Support = data.Frame{}
	if p.Flats != nil {
		p.Flats = []data.Frame{Crop(p.Flats[k], window)}
	}
	return p
}

// Busiest returns the window, at most side pixels each way, that has the most
// fringes near its middle.
func Busiest(frame data.Frame, side int) image.Rectangle {
	const tile = 32
	rows, cols := min(side, frame.Rows), min(side, frame.Cols)
	best, most := image.Rect(0, 0, cols, rows), 0.0
	if rows == frame.Rows && cols == frame.Cols {
		return best
	}
	activity := tileActivity(frame, tile)
	for top := 0; top+rows <= frame.Rows; top += tile {
		for left := 0; left+cols <= frame.Cols; left += tile {
			sum := 0.0
			for y := range rows / tile {
				for x, a := range activity.Row(top/tile + y)[left/tile:][:cols/tile] {
					sum += float64(a) * float64((y+1)*(rows/tile-y)*(x+1)*(cols/tile-x))
				}
			}
			if sum > most {
				best, most = image.Rect(left, top, left+cols, top+rows), sum
			}
		}
	}
	return best
}

// tileActivity sums the absolute differences between nearby pixels of each tile.
func tileActivity(frame data.Frame, tile int) data.Frame {
	const lag = 4
	activity := data.NewFrame(frame.Rows/tile+1, frame.Cols/tile+1)
	for row := lag; row < frame.Rows; row += 2 {
		here, above, sums := frame.Row(row), frame.Row(row-lag), activity.Row(row/tile)
		for col := lag; col < frame.Cols; col++ {
			if d := math.Abs(float64(here[col]-above[col])) + math.Abs(float64(here[col]-here[col-lag])); d > 0 {
				sums[col/tile] += float32(d)
			}
		}
	}
	return activity
}

// Blame makes an error about the hologram of a Single problem name hologram k.
func Blame(err error, k int) error {
	if fault, ok := errors.AsType[*holo.FrameError](err); ok {
		return &holo.FrameError{Index: k, Err: fault.Err}
	}
	return err
}
