package main

import "github.com/phaseret/phaseret/data"

// The set-up: a parallel beam of 11 keV. Lengths are in metres.
const (
	wavelength = 1.23984198e-6 / 11e3
	pixelSize  = 100e-9
	distance   = 20e-3
)

// The wave lives on a periodic grid that is finer and wider than the detector.
// The pillar repeats along its length, so it has no end that could diffract.
const (
	rows, cols   = 192, 192
	oversampling = 2
	// The widest fringes that a pixel resolves reach 113 pixels, less than the empty beam between two copies.
	fineRows, fineCols = oversampling * 256, oversampling * 384
	top, left          = (fineRows - oversampling*rows) / 2, (fineCols - oversampling*cols) / 2
	// axisOffset puts the rotation axis this many pixels right of the frame's centre.
	axisOffset = 2
)

// height and across give a sample's distance from the frame's centre, in pixels.
func height(row int) float64 { return (float64(row) - (fineRows-1)/2.0) / oversampling }
func across(col int) float64 { return (float64(col) - (fineCols-1)/2.0) / oversampling }

// bin averages the fine grid over each pixel of the detector.
func bin(value func(i int) float64) data.Frame {
	frame := data.NewFrame(rows, cols)
	for row := range oversampling * rows {
		line := frame.Row(row / oversampling)
		for col := range oversampling * cols {
			line[col/oversampling] += float32(value((top+row)*fineCols+left+col) / (oversampling * oversampling))
		}
	}
	return frame
}
