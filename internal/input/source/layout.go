package source

import (
	"fmt"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
)

// An Order says which of a stack's three axes counts the views. The empty Order is ViewsFirst.
type Order string

// The orders. Rows always precede columns.
const (
	ViewsFirst Order = "views-first"
	Sinograms  Order = "sinograms"
	ViewsLast  Order = "views-last"
)

// Axes spells an order out.
func (o Order) Axes() string {
	switch o {
	case Sinograms:
		return "rows × views × columns"
	case ViewsLast:
		return "rows × columns × views"
	}
	return "views × rows × columns"
}

// read returns what a stack of these stored frames holds in the order.
func (o Order) read(frames int, stored shape) (views int, s shape) {
	switch o {
	case Sinograms:
		return stored.rows, shape{frames, stored.cols}
	case ViewsLast:
		return stored.cols, shape{frames, stored.rows}
	}
	return frames, stored
}

func (o Order) isStored() bool { return o == "" || o == ViewsFirst }

// A Layout says how the stored pixels become frames.
type Layout struct {
	Order Order
	// Transposed swaps the rows and columns of each frame.
	Transposed bool
	// views, if set, is the shape of the views that flats, darks or a mask go with.
	views shape
}

// ReferenceLayout is that of the flats, darks, mask and support that go with these views.
// They take the views' Order only where that gives them the views' shape.
func (s *Sequence) ReferenceLayout() Layout {
	return Layout{Order: s.layout.Order, Transposed: s.layout.Transposed, views: s.shape}
}

// arrange reads each stack of a series in the layout's order.
func (l Layout) arrange(s *series) error {
	if l.Order.isStored() || s.shape == l.views {
		return nil
	}
	for i := range s.files {
		f := &s.files[i]
		frames, own := l.Order.read(f.frames, f.shape)
		switch {
		case f.err != nil:
			return f.err
		case l.views != shape{} && (own != l.views || f.held != nil):
			return nil // The calibration names the shapes.
		case f.frames == 1:
			return Mismatchf("--stack-order %s needs a stack, but %s is one image: leave out the flag, or join the files into one array", l.Order, f.path)
		case f.info != nil && len(f.info.Angles)+len(f.info.FlatPositions)+f.info.Darks > 0:
			return Mismatchf("%s is a scan whose layout fixes the order of its axes: leave out --stack-order, or name the dataset alone, as in scan.h5:/path/to/data", f.path)
		case i > 0 && own != s.shape:
			return fmt.Errorf("%s has views of %v pixels, but %s has %v: give frames of one shape", f.path, own, s.files[0].path, s.shape)
		}
		f.reordered = &reordered{stored: *f, order: l.Order}
		f.frames, f.shape, f.missingBefore, s.shape = frames, own, 0, own
	}
	return nil
}

func transposed(frame data.Frame) data.Frame {
	const band = 16 // a cache line of the result
	out := data.NewFrame(frame.Cols, frame.Rows)
	for top := 0; top < frame.Rows; top += band {
		for col := range frame.Cols {
			for row := top; row < min(top+band, frame.Rows); row++ {
				out.Pix[col*frame.Rows+row] = frame.Pix[row*frame.Cols+col]
			}
		}
	}
	return out
}

func (l Layout) flips(f facility.Flips) facility.Flips {
	if l.Transposed {
		f.LeftRight, f.UpDown = f.UpDown, f.LeftRight
	}
	return f
}
