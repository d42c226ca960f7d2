package options

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

func TestHorizontalAxisSwapsWhatHasADirection(t *testing.T) {
	o := Default()
	o.HorizontalAxis, o.FresnelNumber, o.FresnelNumberY = true, []float64{0.01}, []float64{0.02}
	o.ROI, o.EmptyBeam = Region{Top: 1, Bottom: 20, Left: 3, Right: 40}, holo.TopEdge|holo.RightEdge
	p, err := o.ScanPlan()
	if err != nil {
		t.Fatal(err)
	}
	if p.Fresnel[0] != (fresnel.Number{X: 0.02, Y: 0.01}) || p.Camera.Region != image.Rect(1, 3, 20, 40) || p.Settings.EmptyBeam != holo.LeftEdge|holo.BottomEdge {
		t.Errorf("got %v, %v and %v", p.Fresnel, p.Camera.Region, p.Settings.EmptyBeam)
	}
	if got := o.Upright(Displacement{Across: 1, Down: 2}); got != (Displacement{Across: 2, Down: 1}) {
		t.Errorf("a shift becomes %+v", got)
	}
}

func TestRadiansAreConvertedOnce(t *testing.T) {
	radians, degrees := AngleList{0, math.Pi / 2, math.Pi}, AngleList{0, 90, 180}
	names := []string{"p_0rad.tif", "p_1.57079633rad.tif", "p_3.14159265rad.tif"}
	for _, a := range []*Angles{
		{Last: math.Pi, Unit: Radians}, {List: radians, Unit: Radians}, {List: degrees, Converted: true, Unit: Radians},
		{From: FromNames}, {From: FromNames, Unit: Radians}, {From: FromInput, Unit: Radians},
		(&Angles{From: FromInput, Unit: Degrees}).Over(&Angles{Last: 180, Unit: Radians}),
	} {
		plain, err := a.InDegrees(names, radians)
		if err != nil || !slices.EqualFunc(plain.Each(3, nil), degrees, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
			t.Errorf("%+v gives %+v, %v", *a, plain, err)
		}
	}
	if _, err := (&Angles{From: FromInput, Unit: Radians}).InDegrees(names, degrees); err == nil {
		t.Error("the input's degrees were converted again")
	}
	for last, want := range map[float64]bool{3.107: true, 6.283: true, 4.5: false, 178: false} {
		if a := (&Angles{Last: last}); a.SeemRadians(a.Each(90, nil)) != want {
			t.Errorf("0 to %g seem radians: %t", last, !want)
		}
	}
}
