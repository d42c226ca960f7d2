package figure

import (
	"image"
	"testing"

	"gonum.org/v1/plot/vg"
)

// TestInkFillsItsBounds ties the boxes that the layout trusts to what is painted.
func TestInkFillsItsBounds(t *testing.T) {
	const dpi, pixels = 288, 400
	fonts, err := loadFonts()
	if err != nil {
		t.Fatal(err)
	}
	s := &scene{style: style{fonts, 8}}
	centre, black := vg.Point{X: 50.3, Y: 40.1}, rgb(0)
	for _, a := range []anchor{baselineLeft, middleRight, topCentre, upwardsLeft} {
		s.write(s.text("Å⁻¹ φ₀ (µm)"), centre, a)
	}
	s.add(dot{centre, 9, black})
	s.add(patch{rectangle(10, 20, 30, 5), black})
	s.rule(centre, vg.Point{X: 90, Y: 70})
	for i, m := range s.marks {
		b := newBitmap(pixels, pixels, dpi)
		m.paint(b)
		var ink image.Rectangle
		for at := range pixels * pixels {
			if x, y := at%pixels, at/pixels; b.img.RGBAAt(x, y).R < 128 {
				ink = ink.Union(image.Rect(x, y, x+1, y+1))
			}
		}
		left, bottom := b.dots(m.bounds().Min)
		right, top := b.dots(m.bounds().Max)
		box := image.Rect(int(left), pixels-int(top), int(right), pixels-int(bottom))
		if !ink.In(box.Inset(-2)) || !box.Inset(4).In(ink) {
			t.Errorf("mark %d paints %v but claims %v", i, ink, box)
		}
	}
}
