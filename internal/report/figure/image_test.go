package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
)

var nan = float32(math.NaN())

func TestKnownPixelsHaveTheirColoursAndPlaces(t *testing.T) {
	const dpi = 72 // a pixel is a point
	frame := data.Frame{Rows: 2, Cols: 3, Pix: []float32{0, 10, nan, -5, 2, float32(math.Inf(1))}}
	page := layOut(t, Figure{Rows: [][]Panel{{Image{Frame: frame, Limits: Limits{0, 10}}}}})
	img, err := page.render(dpi)
	if err != nil {
		t.Fatal(err)
	}
	at := func(box vg.Rectangle, across, down vg.Length) color.RGBA {
		return img.RGBAAt(int(box.Min.X+across*box.Size().X), int(page.Height-box.Max.Y+down*box.Size().Y))
	}
	rasters := marksOf[raster](page.panels...)
	for i, want := range []uint32{0x000000, 0xffffff, 0xf0a800, 0x000000, 0x333333, 0xf0a800} {
		if got := at(rasters[0].box, (vg.Length(i%3)+0.5)/3, (vg.Length(i/3)+0.5)/2); got != rgb(want) {
			t.Errorf("pixel %d is %v, want %06x", i, got, want)
		}
	}
	labels := marksOf[label](page.panels...)
	two := labels[slices.IndexFunc(labels, func(l label) bool { return l.String() == "2" })]
	bar := rasters[1].box
	if got := at(bar, 0.5, (bar.Max.Y-two.origin.Y-capHeight/2*two.size)/bar.Size().Y); got.R < 0x31 || got.R > 0x35 {
		t.Errorf("the colour bar is %v at its label 2, but that value is drawn as 333333", got)
	}
	if !slices.Contains(labelsOf(page.panels...), "unmeasured") {
		t.Error("no key explains the unmeasured pixels")
	}
}

func TestShrinking(t *testing.T) {
	frame := data.NewFrame(64, 64)
	for i := range frame.Pix {
		frame.Pix[i] = float32(i % 2)
	}
	frame.Pix[0] = nan
	img := image.NewRGBA(image.Rect(0, 0, 16, 16))
	r := raster{frame: frame, limits: Limits{0, 1}}
	r.render(img)
	if got := img.RGBAAt(5, 5); got != rgb(0x808080) {
		t.Errorf("fine stripes average to %v, want mid grey", got)
	}
	if got := img.RGBAAt(0, 0); int(got.R)-int(got.B) < 40 {
		t.Errorf("one unmeasured pixel in 16 fades to %v", got)
	}
	r.noise = true
	r.render(img)
	if got := img.RGBAAt(5, 5); got.R != 0 && got.R != 255 {
		t.Errorf("noise was averaged to %v", got)
	}
}

func TestScaleBarIsAsLongAsItSays(t *testing.T) {
	metres := map[string]float64{"pm": 1e-12, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "m": 1}
	for pixelSize := 1e-12; pixelSize < 0.1; pixelSize *= 1.7 {
		page := layOut(t, Figure{Rows: [][]Panel{{Image{Frame: data.NewFrame(20, 100), ScaleBar: true, PixelSize: pixelSize}}}})
		labels := labelsOf(page.panels...)
		number, unit, _ := strings.Cut(labels[len(labels)-1], " ")
		v, err := strconv.Atoi(number)
		if err != nil || !slices.Contains([]string{"1", "2", "5"}, strings.TrimRight(number, "0")) || v > 500 {
			t.Fatalf("%s %s is not a round length", number, unit)
		}
		share := marksOf[patch](page.panels...)[0].box.Size().X / marksOf[raster](page.panels...)[0].box.Size().X
		if drawn := float64(share) * 100 * pixelSize; math.Abs(drawn/(float64(v)*metres[unit])-1) > 1e-9 {
			t.Errorf("a bar of %g m says %s %s", drawn, number, unit)
		}
	}
}

func TestRobustLimitsDropHotPixelsButKeepSmallObjects(t *testing.T) {
	f := data.NewFrame(400, 400)
	for i := range 20 {
		f.Pix[7919*i] = 1e6 * float32(i%3-1)
	}
	f.Pix[5] = nan
	for row := 100; row < 105; row++ {
		copy(f.Row(row)[200:], []float32{2, 2, 2, 2, 2})
	}
	if got := RobustLimits(f); got != (Limits{0, 2}) {
		t.Errorf("limits are %v, want 0 to 2", got)
	}
	if got := RobustLimits(f, data.Frame{Rows: 1, Cols: 1, Pix: []float32{-3}}); got != (Limits{-3, 2}) {
		t.Errorf("shared limits are %v, want -3 to 2", got)
	}
}

func TestFontHasTheSymbols(t *testing.T) {
	fonts, err := loadFonts()
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range "φµμÅασδβτω−×‖" + superscripts + subscripts {
		base, _ := script(r)
		if glyph, err := fonts.regular.Face.GlyphIndex(nil, base); glyph == 0 || err != nil {
			t.Errorf("no glyph for %c: %v", r, err)
		}
	}
}
