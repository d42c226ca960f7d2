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

func layOut(t *testing.T, f Figure) *Page {
	t.Helper()
	page, err := f.Layout()
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func marksOf[M mark](scenes ...*scene) (found []M) {
	for _, s := range scenes {
		for _, m := range s.marks {
			if m, ok := m.(M); ok {
				found = append(found, m)
			}
		}
	}
	return found
}

func (l label) String() string {
	var chars string
	for _, r := range l.runs {
		chars += r.chars
	}
	return chars
}

func labelsOf(scenes ...*scene) (all []string) {
	for _, l := range marksOf[label](scenes...) {
		all = append(all, l.String())
	}
	return all
}

// checkTidy requires panels to be on the page and apart, and labels to touch nothing.
func checkTidy(t *testing.T, page *Page) {
	t.Helper()
	whole := rectangle(0, 0, page.Width, page.Height)
	for i, s := range page.panels {
		if union(whole, s.bounds()) != whole {
			t.Errorf("panel %d at %v leaves the page %v", i, s.bounds(), whole)
		}
		for j, other := range page.panels[:i] {
			if touches(patch{box: s.bounds()}, other.bounds()) {
				t.Errorf("panels %d and %d overlap", j, i)
			}
		}
		for j, m := range s.marks {
			l, ok := m.(label)
			for k := 0; ok && k < len(s.marks); k++ {
				if k != j && touches(s.marks[k], l.bounds()) && !hidden(s.marks, k, j) {
					t.Errorf("panel %d: %q touches the %T at %v", i, l, s.marks[k], s.marks[k].bounds())
				}
			}
		}
	}
}

// hidden reports whether marks[k] is the ground under the whole of the label
// marks[j], or an image under that ground.
func hidden(marks []mark, k, j int) bool {
	_, isImage := marks[k].(raster)
	for i := k; i < j && (isImage || i == k); i++ {
		if g, ok := marks[i].(ground); ok && union(inflate(g.box, 1e-9), marks[j].bounds()) == inflate(g.box, 1e-9) {
			return true
		}
	}
	return false
}

func randomPanel(rng *rand.Rand) Panel {
	words := []string{"φ (rad)", "Error", "of", "scan_0042_distance_3_view_000017.tiff", "‖x − x₀‖₁", "Å⁻¹", "漢字"}
	phrase := func() string {
		rng.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
		return strings.Join(words[:rng.IntN(4)], " ")
	}
	scale, offset := math.Pow10(rng.IntN(25)-12), float64(rng.IntN(3)*rng.IntN(50))
	if rng.IntN(2) == 0 {
		f := data.NewFrame(1+rng.IntN(40), 1+rng.IntN(40))
		for i := range f.Pix {
			f.Pix[i] = float32(scale * (offset + rng.NormFloat64()))
		}
		f.Pix[0] = nan
		im := Image{Title: phrase(), Label: phrase(), Frame: f, ScaleBar: rng.IntN(2) == 0, PixelSize: scale}
		return withRandomMarks(rng, im, phrase)
	}
	p := Plot{Title: phrase(), X: Axis{Label: phrase(), Log: rng.IntN(2) == 0}, Y: Axis{Label: phrase(), Log: rng.IntN(2) == 0}}
	for range rng.IntN(9) {
		c := Curve{Label: phrase(), Style: CurveStyle(rng.IntN(5))}
		for i := range rng.IntN(30) {
			c.X = append(c.X, float64(i)/scale)
			c.Y = append(c.Y, scale*(offset+math.Exp(-float64(i)*rng.Float64())))
		}
		p.Curves = append(p.Curves, c)
		if rng.IntN(4) == 0 {
			p.References = append(p.References, Reference{phrase(), c.X})
		}
	}
	return p
}

func TestRandomFiguresAreTidy(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			f := Figure{FontSize: vg.Length(6 + rng.IntN(3)), Rows: make([][]Panel, 1+rng.IntN(2))}
			for i := range f.Rows {
				for range 1 + rng.IntN(3) {
					f.Rows[i] = append(f.Rows[i], randomPanel(rng))
				}
			}
			checkTidy(t, layOut(t, f))
		})
	}
}

func TestPanelsAreLetteredAndLineUp(t *testing.T) {
	im := Image{Frame: data.NewFrame(4, 4)}
	page := layOut(t, Figure{Rows: [][]Panel{{im, Plot{Y: Axis{Label: "y"}}}, {nil, im}}})
	for i, want := range []string{"a", "b", "c"} {
		if got := labelsOf(page.panels[i]); !slices.Contains(got, want) {
			t.Errorf("panel %d lacks its letter: %q", i, got)
		}
	}
	if b, c := page.panels[1].area, page.panels[2].area; b.Min.X != c.Min.X || b.Max.X != c.Max.X || c.Max.Y > b.Min.Y {
		t.Errorf("%v is not straight under %v", c, b)
	}
	if got := labelsOf(layOut(t, Figure{Rows: [][]Panel{{im}}}).panels...); slices.Contains(got, "a") {
		t.Errorf("a lone panel has a letter: %q", got)
	}
}

func TestBadFiguresNameTheirFault(t *testing.T) {
	frame := data.NewFrame(4, 4)
	only := func(p ...Panel) [][]Panel { return [][]Panel{p} }
	good := Image{Frame: frame}
	for want, f := range map[string]Figure{
		"no panel":         {},
		"too narrow":       {Width: 60, Rows: only(good, good)},
		"20 to 1200 mm":    {Width: 1e5, Rows: only(good)},
		"4 to 72 pt":       {FontSize: 2, Rows: only(good)},
		"million":          {Width: 3000, DPI: 2400, Rows: only(good)},
		"leaves the frame": {Rows: only(Image{Frame: frame, Inset: image.Rect(2, 2, 5, 4)})},
		"line 1 ends":      {Rows: only(Image{Frame: frame, Lines: []ProfileLine{{To: Pixel{4, 0}}}})},
		"font size":        {FontSize: vg.Length(nan), Rows: only(good)},
		"100000 dpi":       {DPI: 100000, Rows: only(good)},
		"-1 dpi":           {DPI: -1, Rows: only(good)},
		"panel b":          {Rows: only(good, Image{})},
		"colour map":       {Rows: only(Image{Frame: frame, Colours: 99})},
		"pixel size":       {Rows: only(Image{Frame: frame, PixelSize: -1})},
		"limits 2 to 1":    {Rows: only(Image{Frame: frame, Limits: Limits{2, 1}})},
		"logarithmic":      {Rows: only(Plot{Y: Axis{Log: true, Limits: Limits{0, 1}}})},
		"1 x values":       {Rows: only(Plot{Curves: []Curve{{X: []float64{1}}}})},
	} {
		var out strings.Builder
		if err := f.WritePNG(&out); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("got %v and %d bytes, want only an error with %q", err, out.Len(), want)
		}
	}
}
