package figure

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

// readLabel is the number that a reader takes from a tick's label.
func readLabel(t *testing.T, label string) float64 {
	t.Helper()
	plain := strings.Map(func(r rune) rune { base, _ := script(r); return base }, label)
	if mantissa, power, ok := strings.Cut(plain, "×10"); ok {
		plain = mantissa + "e" + power
	} else if plain != label {
		plain = "1e" + plain[2:]
	}
	v, err := strconv.ParseFloat(strings.ReplaceAll(plain, "−", "-"), 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestTicksSayWhereTheyAre(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 2000 {
		a := Axis{Log: i%2 == 0}
		low := math.Pow(10, 30*rng.Float64()-15)
		a.Limits = Limits{low, low * (1 + math.Pow(10, 20*rng.Float64()-6))}
		if i%4 == 1 {
			a.Limits.Min = -a.Limits.Max * rng.Float64()
		}
		count := 0
		for _, tick := range a.ticks(200, func(string) vg.Length { return 11 }) {
			if tick.label == "" {
				continue
			}
			count++
			at, said := a.place(tick.value, 0, 1), a.place(readLabel(t, tick.label), 0, 1)
			if math.Abs(float64(at-said)) > 1e-6 || at < -1e-6 || at > 1+1e-6 || tick.label == "−0" {
				t.Errorf("%+v: %q stands at %g", a, tick.label, tick.value)
			}
		}
		if count < 2 {
			t.Errorf("%+v has %d labels", a, count)
		}
	}
}

func TestCurvesArePlacedBrokenAndClipped(t *testing.T) {
	page := layOut(t, Figure{Rows: [][]Panel{{Plot{
		X:      Axis{Limits: Limits{0, 10}},
		Y:      Axis{Limits: Limits{1, 100}, Log: true},
		Curves: []Curve{{X: []float64{0, 1, 2, 3, 5, 6, 8}, Y: []float64{1, 10, 0, 10, 1000, math.NaN(), 10}}},
	}}}})
	area := page.panels[0].area
	var got []vg.Point
	for _, line := range marksOf[stroke](page.panels...) {
		if line.colour == rgb(curveColours[0]) {
			got = append(got, line.points...)
		}
	}
	got = append(got, marksOf[dot](page.panels...)[0].centre)
	want := []vg.Point{{X: 0, Y: 0}, {X: 0.1, Y: 0.5}, {X: 0.3, Y: 0.5}, {X: 0.4, Y: 1}, {X: 0.8, Y: 0.5}}
	if !slices.EqualFunc(got, want, func(p, share vg.Point) bool {
		d := p.Sub(area.Min).Sub(vg.Point{X: share.X * area.Size().X, Y: share.Y * area.Size().Y})
		return d.Dot(d) < 1e-6
	}) {
		t.Errorf("points are %v, want the shares %v of %v", got, want, area)
	}
}

func TestDegenerateCurvesAreDrawn(t *testing.T) {
	for _, y := range [][]float64{{}, {0}, {3, 3}, {1, 1 + 1e-15}, {math.NaN(), math.Inf(1)}, {1e-300, 1e200}, {-1, -2}} {
		for _, log := range []bool{false, true} {
			p := Plot{Y: Axis{Log: log}, Curves: []Curve{{Label: "curve", X: []float64{1, 2}[:len(y)], Y: y}}}
			checkTidy(t, layOut(t, Figure{Width: OneColumn, Rows: [][]Panel{{p}}}))
		}
	}
}

func TestLongLabelsBreakBeforeTheirUnit(t *testing.T) {
	p := Plot{X: Axis{Label: "Data less the fitted model (standard deviations)"}}
	got := labelsOf(layOut(t, Figure{Width: 60 * vg.Millimeter, Rows: [][]Panel{{p}}}).panels...)
	if !slices.Contains(got, "(standard deviations)") {
		t.Errorf("the unit is torn apart: %q", got)
	}
}

func TestAxisSpansAtLeastWhatItIsTold(t *testing.T) {
	a, err := Axis{Log: true, AtLeast: Limits{0.8, 1.25}}.fitted([]float64{0.98, 3})
	if l := a.Limits; err != nil || l.Min > 0.8 || l.Min < 0.7 || l.Max < 3 {
		t.Errorf("got %v, %v; want a little more than 0.8 to 3", l, err)
	}
}
