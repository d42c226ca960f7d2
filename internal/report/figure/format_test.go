package figure

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/need"
)

func TestFormatFollowsTheName(t *testing.T) {
	for name, want := range map[string]Format{"a.b/f.PNG": PNG, "f.pdf": PDF, "f.svg": SVG, "f.eps": "", "svg": ""} {
		if got, err := FormatOf(name); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestSVGKeepsSizeTextAndPixels(t *testing.T) {
	const title = `φ µm Å <b>&amp; "x" ]]> 漢`
	frame := noisyResult(12, 16, 0).Counts[0]
	f := Figure{Width: OneColumn, Rows: [][]Panel{{Image{Title: title, Frame: frame, Colours: Magma}}}}
	file := bytesOf(t, f, SVG)
	if !bytes.Equal(file, bytesOf(t, f, SVG)) || slices.Max(file) > '~' {
		t.Error("the file is not repeatable ASCII")
	}
	var svg struct {
		Width  string   `xml:"width,attr"`
		Texts  []string `xml:"text"`
		Images []struct {
			Link string `xml:"href,attr"`
		} `xml:"image"`
	}
	if err := xml.Unmarshal(file, &svg); err != nil {
		t.Fatal(err)
	}
	if svg.Width != "86mm" || !strings.Contains(strings.Join(svg.Texts, ""), title) || len(svg.Images) != 2 {
		t.Fatalf("width %s, texts %q, %d images", svg.Width, svg.Texts, len(svg.Images))
	}
	_, encoded, _ := strings.Cut(svg.Images[0].Link, ",")
	got, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)))
	if err != nil {
		t.Fatal(err)
	}
	want := image.NewRGBA(image.Rect(0, 0, 16, 12))
	marksOf[raster](layOut(t, f).panels...)[0].render(want)
	for i := range frame.Pix {
		if x, y := i%16, i/16; got.Bounds() != want.Rect || got.At(x, y) != want.At(x, y) {
			t.Fatalf("pixel (%d, %d) of %v is %v, want %v", x, y, got.Bounds(), got.At(x, y), want.At(x, y))
		}
	}
}

func TestSVGLooksLikeThePNG(t *testing.T) {
	if testing.Short() {
		t.Skip("compares two pages at 600 dpi")
	}
	need.Program(t, "rsvg-convert", "librsvg2-bin")
	need.Part(t, "fonts-liberation and fontconfig", exec.CommandContext(t.Context(), "fc-list", "--quiet", "Liberation Sans").Run())
	checkLooksLikeThePNG(t, runOn(t, "f.svg", bytesOf(t, pdfSample(), SVG), "rsvg-convert", "-d", "600", "-p", "600", "f.svg"))
}

func noise(side int) data.Frame {
	rng, f := rand.New(rand.NewPCG(5, 6)), data.NewFrame(side, side)
	for i := range f.Pix {
		f.Pix[i] = float32(rng.NormFloat64())
	}
	return f
}

func TestFewerColoursStayBelowTheNoise(t *testing.T) {
	r := raster{frame: noise(200), limits: Limits{-5, 5}}
	r.frame.Pix[0] = nan
	for bits, most := range map[float64]float64{8: 0.05, leastBits: 0.2} {
		got, err := png.Decode(bytes.NewReader(r.indexed(bits).png()))
		if err != nil {
			t.Fatal(err)
		}
		if got.At(0, 0) != Grey.unmeasured() {
			t.Errorf("an unmeasured pixel is %v", got.At(0, 0))
		}
		for i, v := range r.frame.Pix {
			grey, _, _, _ := got.At(i%200, i/200).RGBA()
			if off := math.Abs(10*float64(grey)/0xffff - 5 - float64(v)); i > 0 && off > most {
				t.Fatalf("%g bits: pixel %d is off by %.2f standard deviations", bits, i, off)
			}
		}
	}
}

// fourNoisyPanels is the worst that a 2048² result can ask of a file.
func fourNoisyPanels() Figure {
	f := noise(2048)
	panel := func(m ColourMap) Panel { return Image{Frame: f, Colours: m, ScaleBar: true} }
	return Figure{Rows: [][]Panel{{panel(Grey), panel(Viridis)}, {panel(Magma), panel(Diverging)}}}
}

func TestFourNoisyPanelsMakeAPDFUnder10MB(t *testing.T) {
	if testing.Short() {
		t.Skip("compresses 17 million pixels")
	}
	file := bytesOf(t, fourNoisyPanels(), PDF)
	if n := bytes.Count(file, []byte("/Width 2048 /Height 2048 ")); len(file) >= 10e6 || n != 4 {
		t.Errorf("%d bytes, with %d rasters at full resolution", len(file), n)
	}
}

func BenchmarkFourNoisyPanels(b *testing.B) {
	f := fourNoisyPanels()
	for _, format := range []Format{PNG, PDF, SVG} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(bytesOf(b, f, format)))/1e6, "MB")
			}
		})
	}
}

func TestCSVHasEveryCurveAndKeepsLabelsAsText(t *testing.T) {
	p := Plot{
		X: Axis{Label: "x (µm)"}, References: []Reference{{"Zeros", []float64{0.5}}},
		Curves: []Curve{{Label: "=1+1, a", X: []float64{1, 2}, Y: []float64{math.NaN(), -3}}, {X: []float64{4}, Style: Rug}},
	}
	plots := Figure{Rows: [][]Panel{{Image{}, nil}, {p}}}.Plots()
	if len(plots) != 1 || plots[0].Letter != "b" {
		t.Fatalf("got %v, want panel b", plots)
	}
	var got strings.Builder
	const want = `"'=1+1, a: x (µm)","'=1+1, a: y",Curve 2: x (µm),Zeros: x (µm)` + "\n1,,4,0.5\n2,-3,,\n"
	if err := plots[0].WriteCSV(&got); err != nil || got.String() != want {
		t.Errorf("got %q, %v", got.String(), err)
	}
}
