package figure

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
)

// Measures of an image panel, in units of the font size.
const (
	tallestImage   = 45
	shortestBar    = 7 // always has room for two labels
	colourBarGap   = 0.55
	colourBarWidth = 0.8
)

// Image is a panel that shows a frame with square pixels, rows running down,
// and a colour bar. Pixels that are not finite are marked as unmeasured.
type Image struct {
	Title string
	Frame data.Frame
	// Label names the quantity and its unit, beside the colour bar.
	Label   string
	Colours ColourMap
	// Limits are RobustLimits if zero.
	Limits Limits
	// ScaleBar adds one under the image, where it hides no data.
	ScaleBar bool
	// PixelSize is in metres. If it is zero, the scale bar counts pixels.
	PixelSize float64
	// Noise resizes the frame by picking pixels, as averaging them would show
	// less scatter than there is.
	Noise bool
	// NoColourBar suits an image whose neighbour shows the scale of both.
	NoColourBar bool
	// Lines mark where profiles run. They take the colours of a plot's curves, in order.
	Lines []ProfileLine
	// Outline frames a region that another panel enlarges. X counts columns and Y rows.
	Outline image.Rectangle
	// Inset is a region to frame and to enlarge, with a scale bar of its own: in a
	// corner of the image, or under an image that has no room.
	Inset image.Rectangle
}

// SharedScale returns a row of images with one colour bar, beside the last. All
// take the colours and limits of the first; zero limits are robust for them all.
func SharedScale(images ...Image) []Panel {
	if len(images) == 0 {
		return nil
	}
	first := images[0]
	if first.Limits == (Limits{}) {
		var frames []data.Frame
		for _, im := range images {
			if checkFrame(im.Frame) == nil { // the layout reports the others
				frames = append(frames, im.Frame)
			}
		}
		first.Limits = first.Colours.Limits(frames...)
	}
	row := make([]Panel, len(images))
	for i, im := range images {
		im.Colours, im.Limits, im.NoColourBar = first.Colours, first.Limits, i < len(images)-1
		im.Label = cmp.Or(im.Label, first.Label)
		row[i] = im
	}
	return row
}

type imageContent struct {
	Image
	hasUnmeasured bool
	zoomed        data.Frame
}

func checkFrame(f data.Frame) error {
	if f.Rows < 1 || f.Cols < 1 || len(f.Pix) != f.Rows*f.Cols {
		return fmt.Errorf("cannot draw a frame of %d × %d pixels with %d values", f.Rows, f.Cols, len(f.Pix))
	}
	return nil
}

func (im Image) prepare() (content, error) { return im.checked() }

func (im Image) checked() (imageContent, error) {
	if err := checkFrame(im.Frame); err != nil {
		return imageContent{}, err
	}
	if im.Colours < 0 || int(im.Colours) >= len(colourMaps) {
		return imageContent{}, fmt.Errorf("there is no colour map %d", im.Colours)
	}
	if known := im.PixelSize >= tiniest && im.PixelSize <= hugest; !known && im.PixelSize != 0 {
		return imageContent{}, fmt.Errorf("the pixel size is %g m; give a positive length, or 0 if it is unknown", im.PixelSize)
	}
	if err := im.checkMarks(); err != nil {
		return imageContent{}, err
	}
	if im.Limits == (Limits{}) {
		im.Limits = im.Colours.Limits(im.Frame)
	}
	gaps := slices.ContainsFunc(im.Frame.Pix, func(v float32) bool { return !measured(v) })
	return imageContent{im, gaps, crop(im.Frame, im.Inset)}, im.Limits.check()
}

func (im imageContent) title() string { return im.Title }

func (im imageContent) height(width, em vg.Length) (vg.Length, bool) {
	natural := width * vg.Length(im.Frame.Rows) / vg.Length(im.Frame.Cols)
	if im.NoColourBar {
		return min(natural, max(tallestImage*em, width)), true
	}
	return min(max(natural, shortestBar*em), max(tallestImage*em, width)), true
}

func (im imageContent) draw(s *scene, area vg.Rectangle) {
	rows, cols := vg.Length(im.Frame.Rows), vg.Length(im.Frame.Cols)
	pixel := min(area.Size().X/cols, area.Size().Y/rows)
	box := rectangle(area.Min.X, area.Max.Y-rows*pixel, cols*pixel, rows*pixel)
	s.add(raster{box, im.Frame, im.Colours, im.Limits, im.Noise})
	s.frame(inflate(box, s.em/32)) // outside the image, which may be only a line thick

	if !im.NoColourBar {
		im.colourBar(s, box)
	}
	im.keys(s, box, pixel)
	im.annotate(s, box, pixel)
}

func (im imageContent) colourBar(s *scene, beside vg.Rectangle) {
	height := max(beside.Size().Y, shortestBar*s.em)
	box := rectangle(beside.Max.X+colourBarGap*s.em, beside.Max.Y-height, colourBarWidth*s.em, height)
	ramp := data.NewFrame(levels, 1)
	for i := range ramp.Pix {
		ramp.Pix[i] = float32(levels-i) - 0.5
	}
	s.add(raster{box: box, frame: ramp, colours: im.Colours, limits: Limits{0, levels}})
	s.frame(box)
	s.uprightAxis(Axis{Label: im.Label, Limits: im.Limits}, box, right)
}

// keys draws the scale bar and the colour of unmeasured pixels under box.
func (im imageContent) keys(s *scene, box vg.Rectangle, pixel vg.Length) {
	at := vg.Point{X: box.Min.X, Y: box.Min.Y - 1.2*s.em}
	taken := at.X
	if im.ScaleBar {
		bar := im.scaleBar(s, box.Size().X, pixel)
		bar.draw(s, at)
		taken += bar.width() + s.em
	}
	if !im.hasUnmeasured {
		return
	}
	name := s.text("unmeasured")
	if flush := box.Max.X - name.width - 1.1*s.em; flush >= taken {
		at.X = flush
	} else if im.ScaleBar {
		at.Y -= lineHeight * s.em
	}
	swatch := rectangle(at.X, at.Y-0.35*s.em, 0.7*s.em, 0.7*s.em)
	s.add(patch{swatch, im.Colours.unmeasured()})
	s.frame(swatch)
	s.write(name, vg.Point{X: at.X + 1.1*s.em, Y: at.Y}, middleLeft)
}

// ruler is a scale bar with its name.
type ruler struct {
	length vg.Length
	name   text
}

// scaleBar suits a picture of the given width and size of a pixel.
func (im imageContent) scaleBar(s *scene, width, pixel vg.Length) ruler {
	pixels, name := scaleBar(float64(max(width/4, s.em)/pixel), im.PixelSize)
	return ruler{vg.Length(pixels) * pixel, s.text(name)}
}

func (r ruler) width() vg.Length { return r.length + 0.45*r.name.size + r.name.width }

// draw puts the middle of the bar's left end at a point.
func (r ruler) draw(s *scene, at vg.Point) {
	s.add(patch{rectangle(at.X, at.Y-0.15*s.em, r.length, 0.3*s.em), color.Black})
	s.write(r.name, vg.Point{X: at.X + r.width() - r.name.width, Y: at.Y}, middleLeft)
}

// scaleBar returns a round length of at most the given pixels, and its name.
func scaleBar(most, pixelSize float64) (pixels float64, name string) {
	if pixelSize == 0 {
		pixels = max(roundDown(most), 1)
		if pixels == 1 {
			return 1, "1 pixel"
		}
		return pixels, decimal(pixels, 0) + " pixels"
	}
	metres := roundDown(most * pixelSize)
	units := []string{"pm", "nm", "µm", "mm", "m"}
	unit := min(max((exponent(metres)+12)/3, 0), len(units)-1)
	v := metres / math.Pow10(3*unit-12)
	return metres / pixelSize, tickLabel(v, v, v) + " " + units[unit]
}
