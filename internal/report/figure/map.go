package figure

import (
	"errors"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
)

// Map is a panel that stretches a frame between two axes, as a sinogram needs.
// Values that are not finite stay blank.
type Map struct {
	Title string
	Frame data.Frame
	// X and Y need limits, which are the outer edges of the frame. Y runs down.
	X, Y Axis
	// Label, Colours and Limits are as for an Image.
	Label   string
	Colours ColourMap
	Limits  Limits
}

type mapContent struct {
	imageContent
	x, y Axis
}

func (m Map) prepare() (content, error) {
	if err := errors.Join(m.X.Limits.check(), m.Y.Limits.check()); err != nil {
		return nil, err
	}
	im, err := Image{Title: m.Title, Frame: m.Frame, Label: m.Label, Colours: m.Colours, Limits: m.Limits}.checked()
	m.Y.reversed = true
	return mapContent{im, m.X, m.Y}, err
}

func (m mapContent) height(width, em vg.Length) (vg.Length, bool) {
	return min(max(0.72*width, shortestBar*em), 17*em), false
}

func (m mapContent) draw(s *scene, area vg.Rectangle) {
	s.add(raster{box: area, frame: m.Frame, colours: m.Colours, limits: m.Limits})
	s.frame(area)
	s.uprightAxis(m.y, area, left)
	s.bottomAxis(m.x, area)
	m.colourBar(s, area)
}
