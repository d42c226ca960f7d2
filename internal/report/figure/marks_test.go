package figure

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
)

func withRandomMarks(rng *rand.Rand, im Image, name func() string) Image {
	rows, cols := im.Frame.Rows, im.Frame.Cols
	pixel := func() Pixel { return Pixel{float64(rng.IntN(cols)), float64(rng.IntN(rows))} }
	for range rng.IntN(4) {
		im.Lines = append(im.Lines, ProfileLine{name(), pixel(), pixel()})
	}
	if x, y := rng.IntN(cols), rng.IntN(rows); rng.IntN(3) > 0 {
		im.Inset = image.Rect(x, y, x+1+cols/6, y+1+rows/6).Intersect(image.Rect(0, 0, cols, rows))
	}
	return im
}

func TestMarkedImagesAreTidyInOneColumn(t *testing.T) {
	for _, shape := range [][2]int{{64, 64}, {20, 90}, {90, 20}, {2, 640}, {640, 2}, {1, 1}} {
		for seed := range uint64(12) {
			t.Run(fmt.Sprint(shape, seed), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(seed, 2))
				names := 0
				name := func() string { names++; return fmt.Sprint("P", names) }
				var images []Image
				for range 1 + seed%3 {
					im := Image{Title: "Phase of scan_0042", Label: "φ (rad)", Frame: noisyResult(shape[0], shape[1], 0).Phase, ScaleBar: true, PixelSize: 3e-8}
					im.Frame.Pix[0] = nan
					images = append(images, withRandomMarks(rng, im, name))
				}
				page := layOut(t, Figure{Width: OneColumn, FontSize: 7, Rows: [][]Panel{SharedScale(images...)}})
				checkTidy(t, page)
				for i := range names {
					if want := fmt.Sprint("P", i+1); !slices.Contains(labelsOf(page.panels...), want) {
						t.Errorf("line %s has lost its label", want)
					}
				}
			})
		}
	}
}

func TestInsetShowsItsRegionAtItsOwnScale(t *testing.T) {
	for rows, onImage := range map[int]bool{100: true, 12: false} {
		f := data.NewFrame(rows, 100)
		f.Row(3)[21] = 7
		im := Image{Frame: f, Inset: image.Rect(20, 2, 30, 10), PixelSize: 1e-6, NoColourBar: true}
		s := layOut(t, Figure{Width: OneColumn, Rows: [][]Panel{{im}}}).panels[0]
		whole, inset := marksOf[raster](s)[0], marksOf[raster](s)[1]
		if inset.frame.Rows != 8 || inset.frame.Cols != 10 || inset.frame.Row(1)[1] != 7 || inset.limits != whole.limits {
			t.Errorf("the inset is %v", inset)
		}
		if touches(inset, whole.box) != onImage {
			t.Errorf("%d rows: the inset is at %v and the image at %v", rows, inset.box, whole.box)
		}
		bar := marksOf[patch](s)[0].box.Size().X / (inset.box.Size().X / 10)
		if want := fmt.Sprintf("%.6g µm", bar); !slices.Contains(labelsOf(s), want) {
			t.Errorf("the bar is %s long, but the labels are %q", want, labelsOf(s))
		}
		pixel, frame := whole.box.Size().X/100, marksOf[stroke](s)[1].bounds()
		if off := frame.Max.Sub(whole.box.Min).Sub(vg.Point{X: 30 * pixel, Y: vg.Length(rows-2) * pixel}); off.Dot(off) > 1e-12 {
			t.Errorf("the region's frame is off by %v", off)
		}
	}
}

func TestSharedScaleHasOneBarThatHoldsAll(t *testing.T) {
	low, high := data.Frame{Rows: 1, Cols: 2, Pix: []float32{-1, 0}}, data.Frame{Rows: 1, Cols: 2, Pix: []float32{0, 5}}
	page := layOut(t, Figure{Rows: [][]Panel{SharedScale(Image{Frame: low, Colours: Magma}, Image{Frame: high})}})
	rasters := marksOf[raster](page.panels...)
	if len(rasters) != 3 {
		t.Fatalf("%d rasters, want two images and a bar", len(rasters))
	}
	for _, r := range rasters[:2] {
		if r.limits != (Limits{-1, 5}) || r.colours != Magma {
			t.Errorf("limits %v, colour map %d", r.limits, r.colours)
		}
	}
}

func TestReferencesStandWhereTheySayAndThinOut(t *testing.T) {
	zeros := Reference{X: []float64{-1, 2, math.NaN()}}
	for n := range 100000 {
		zeros.X = append(zeros.X, math.Sqrt(float64(n+1))/10)
	}
	s := layOut(t, Figure{Width: OneColumn, Rows: [][]Panel{{Plot{X: Axis{Limits: Limits{0, 1}}, References: []Reference{zeros}}}}}).panels[0]
	lines := slices.DeleteFunc(marksOf[stroke](s), func(l stroke) bool { return l.colour != rgb(familyColour) })
	if len(lines) != 100 {
		t.Fatalf("%d lines, want the 100 within the axis", len(lines))
	}
	first, last := lines[0].bounds(), lines[99].bounds()
	if at := (first.Min.X - s.area.Min.X) / s.area.Size().X; math.Abs(float64(at)-0.1) > 1e-9 {
		t.Errorf("the first line is at %g, want 0.1", at)
	}
	if first.Size().Y != s.area.Size().Y || last.Size().Y > s.em {
		t.Errorf("the first line is %v high and the last %v", first.Size().Y, last.Size().Y)
	}
}

func TestAwkwardTitlesAreKeptWhole(t *testing.T) {
	for _, title := range []string{strings.Repeat("scan_0042_", 150), strings.Repeat("漢字 😀", 20), `$\frac{a$ %s <b>`} {
		page := layOut(t, Figure{Width: OneColumn, Rows: [][]Panel{{Image{Title: title, Frame: data.NewFrame(4, 4), NoColourBar: true}}}})
		checkTidy(t, page)
		if got := strings.Join(labelsOf(page.panels...), ""); strings.ReplaceAll(got, " ", "") != strings.ReplaceAll(title, " ", "") {
			t.Errorf("%q became %q", title, got)
		}
	}
	if got := plain("A\u030a\x00\n\u212b\xff"); got != "Å Å\uFFFD" {
		t.Errorf("got %q", got)
	}
}
