package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/need"
)

// pdfSample has images of equal size that differ, and are not symmetric.
func pdfSample() Figure {
	ramp := data.NewFrame(12, 16)
	for i := range ramp.Pix {
		ramp.Pix[i] = float32(i + 40*(i%3))
	}
	x, y := []float64{1, 2, 3}, []float64{1e-6, 1e-2, 1e-3}
	return Figure{DPI: 200, Rows: [][]Panel{{
		Image{Title: "φ µ Å σ τ (a\\b)", Frame: ramp, Label: "φ₀ (Å⁻¹)", Colours: Viridis, ScaleBar: true, PixelSize: 1e-6},
		Image{Title: "AVATAR", Frame: ramp},
		Plot{Y: Axis{Log: true}, Curves: []Curve{{Label: "τ²", X: x, Y: y, Style: LineAndDots}, {X: x, Y: x, Style: Dashed}}},
	}}}
}

func bytesOf(t testing.TB, f Figure, format Format) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// poppler runs one of its tools on f. Any complaint fails the test.
func poppler(t *testing.T, f Figure, tool string, args ...string) []byte {
	t.Helper()
	need.Program(t, tool, "poppler-utils")
	return runOn(t, "f.pdf", bytesOf(t, f, PDF), tool, args...)
}

func runOn(t *testing.T, name string, content []byte, tool string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), tool, args...)
	cmd.Dir, cmd.Stderr = t.TempDir(), &complaints
	if err := os.WriteFile(filepath.Join(cmd.Dir, name), content, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", tool, err, &complaints)
	}
	return out
}

func TestPDFIsRepeatableAndSmall(t *testing.T) {
	first := bytesOf(t, pdfSample(), PDF)
	for range 8 {
		if !bytes.Equal(first, bytesOf(t, pdfSample(), PDF)) {
			t.Fatal("the same figure gave different bytes")
		}
	}
	if len(first) > 60e3 {
		t.Errorf("%d bytes: the fonts are not subsets", len(first))
	}
	if n := bytes.Count(first, []byte("/Width 16 /Height 12 ")); n != 2 {
		t.Errorf("%d rasters have the frame's size, want 2", n)
	}
}

func TestPDFOfABadFigureWritesNothing(t *testing.T) {
	var out bytes.Buffer
	if err := (Figure{}).WritePDF(&out); err == nil || out.Len() > 0 {
		t.Errorf("error %v, %d bytes", err, out.Len())
	}
}

func TestPDFTextCanBeCopied(t *testing.T) {
	f := pdfSample()
	f.Rows = append(f.Rows, []Panel{Plot{Title: "漢😀"}}) // which the font lacks
	got := string(poppler(t, f, "pdftotext", "-enc", "UTF-8", "f.pdf", "-"))
	for _, want := range []string{"φ µ Å σ τ", `(a\b)`, "漢😀", "AVATAR"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from %q", want, got)
		}
	}
}

func TestPDFLooksLikeThePNG(t *testing.T) {
	checkLooksLikeThePNG(t, poppler(t, pdfSample(), "pdftoppm", "-png", "-r", "600", "f.pdf"))
}

// checkLooksLikeThePNG takes pdfSample as another program drew it at 600 dpi.
func checkLooksLikeThePNG(t *testing.T, rendered []byte) {
	t.Helper()
	got, err := png.Decode(bytes.NewReader(rendered))
	if err != nil {
		t.Fatal(err)
	}
	want, err := layOut(t, pdfSample()).render(600)
	if err != nil {
		t.Fatal(err)
	}
	const tile = 24 // a third of the font size
	grey := func(img image.Image, left, top int) (mean float64) {
		for i := range tile * tile {
			mean += float64(color.GrayModel.Convert(img.At(left+i%tile, top+i/tile)).(color.Gray).Y)
		}
		return mean / (255 * tile * tile)
	}
	for y := 0; y+tile < want.Rect.Dy(); y += tile {
		for x := 0; x+tile < want.Rect.Dx(); x += tile {
			if a, b := grey(got, x, y), grey(want, x, y); math.Abs(a-b) > 0.15 {
				t.Fatalf("at (%d, %d) the file has brightness %.2f and the PNG %.2f", x, y, a, b)
			}
		}
	}
}
