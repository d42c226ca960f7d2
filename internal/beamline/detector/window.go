package detector

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A window is the part of the raw frames in use: a whole number of bins.
type window struct {
	Region
	rawRows, rawCols, bin int
}

func newWindow(s Setup) (window, error) {
	w := window{Region: s.Region, rawRows: s.Rows, rawCols: s.Cols, bin: max(s.Bin, 1)}
	if w.Rows == 0 {
		w.Rows = s.Rows - w.Top
	}
	if w.Cols == 0 {
		w.Cols = s.Cols - w.Left
	}
	switch {
	case w.Top < 0 || w.Left < 0 || w.Rows <= 0 || w.Cols <= 0 || w.Rows > s.Rows-w.Top || w.Cols > s.Cols-w.Left:
		return w, fmt.Errorf("the region of rows %d:%d and columns %d:%d is not inside the frame of %d × %d pixels",
			w.Top, w.Top+w.Rows, w.Left, w.Left+w.Cols, s.Rows, s.Cols)
	case s.Bin < 0 || w.bin > min(w.Rows, w.Cols):
		return w, fmt.Errorf("bins of %d pixels a side do not fit %d × %d pixels: choose 1 to %d", s.Bin, w.Rows, w.Cols, min(w.Rows, w.Cols))
	}
	w.Rows, w.Cols = w.Rows-w.Rows%w.bin, w.Cols-w.Cols%w.bin
	return w, nil
}

// Shape returns the shape of the views that a setup gives, without reading a frame.
func (s Setup) Shape() (rows, cols int, err error) {
	w, err := newWindow(s)
	return w.Rows / w.bin, w.Cols / w.bin, err
}

// crop copies the window out of a raw frame.
func (w window) crop(raw data.Frame) (data.Frame, error) {
	if raw.Rows != w.rawRows || raw.Cols != w.rawCols || len(raw.Pix) != raw.Rows*raw.Cols {
		return data.Frame{}, fmt.Errorf("has %d × %d pixels, but the holograms have %d × %d: give all frames uncropped and unbinned, or all alike",
			raw.Rows, raw.Cols, w.rawRows, w.rawCols)
	}
	frame := data.NewFrame(w.Rows, w.Cols)
	for row := range w.Rows {
		copy(frame.Row(row), raw.Row(w.Top + row)[w.Left:])
	}
	return frame, nil
}

// Support crops and bins a support of the raw frames' shape. A bin is inside
// if any of its pixels is. A frame with no pixels is returned as it is.
func (c *Calibration) Support(raw data.Frame) (data.Frame, error) {
	if len(raw.Pix) == 0 {
		return raw, nil
	}
	support, err := c.window.crop(raw)
	if err != nil {
		return data.Frame{}, fmt.Errorf("the support %w", err)
	}
	for i, x := range support.Pix {
		if math.IsNaN(float64(x)) {
			return data.Frame{}, fmt.Errorf("the support has NaN in row %d: use 0 outside the object and 1 inside", c.window.Top+i/support.Cols)
		}
		if x != 0 {
			support.Pix[i] = 1
		}
	}
	support = c.window.sumMeasured(support, support)
	for i, x := range support.Pix {
		support.Pix[i] = min(x, 1)
	}
	return support, nil
}

// sumMeasured bins a frame over the pixels that guide has measured. A bin that
// lacks up to a quarter of them is scaled up to the whole, and one that lacks
// more is unmeasured. Whole numbers stay whole, since that marks photon counts.
func (w window) sumMeasured(frame, guide data.Frame) data.Frame {
	if w.bin == 1 {
		return frame
	}
	binned, full := data.NewFrame(w.Rows/w.bin, w.Cols/w.bin), float64(w.bin*w.bin)
	sums, _, counts := cells{w.bin, binned.Rows, binned.Cols, w.Cols}.sums(frame.Pix, guide.Pix)
	whole := !slices.ContainsFunc(sums, func(x float64) bool { return x != math.Floor(x) })
	for i, n := range counts {
		switch {
		case n < 0.75*full:
			binned.Pix[i] = nan
		case whole:
			binned.Pix[i] = float32(math.RoundToEven(sums[i] * full / n))
		default:
			binned.Pix[i] = float32(sums[i] * full / n)
		}
	}
	return binned
}
