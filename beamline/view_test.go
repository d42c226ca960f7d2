package beamline_test

import (
	"image"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

func drawn(rows, cols int, value func(row, col int) float32) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = value(i/cols, i%cols)
	}
	return frame
}

// slope tells rows from columns.
func slope(row, col int) float32 { return float32(5000 + 7*row + 2*col) }

// sloped is a measurement of that many distances, each with 48 rows and 64 columns of slope.
func sloped(distances int) beamline.Measurement {
	return beamline.Measurement{
		Holograms: inMemory(slices.Repeat([]data.Frame{drawn(48, 64, slope)}, distances)...),
		Fresnel:   slices.Repeat([]fresnel.Number{fresnel.Isotropic(0.05)}, distances), NoAlign: true,
	}
}

func load(t *testing.T, m beamline.Measurement) *beamline.View {
	t.Helper()
	view, err := beamline.Load(t.Context(), m, holo.Settings{})
	must(t, err)
	return view
}

func wantFrame(t *testing.T, what string, got, want data.Frame) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols || !slices.Equal(got.Pix, want.Pix) {
		t.Errorf("%s: got %d × %d pixels from %g, want %d × %d from %g", what, got.Rows, got.Cols, got.Pix[0], want.Rows, want.Cols, want.Pix[0])
	}
}

func TestRegionHasColumnsInXAndRowsInY(t *testing.T) {
	for end, shape := range map[image.Point][2]int{{X: 42, Y: 24}: {20, 32}, {Y: 24}: {20, 54}, {X: 42}: {44, 32}} {
		m := sloped(1)
		m.Camera.Region = image.Rectangle{Min: image.Pt(10, 4), Max: end}
		want := drawn(shape[0], shape[1], func(row, col int) float32 { return slope(row+4, col+10) })
		wantFrame(t, m.Camera.Region.String(), load(t, m).Problem.Holograms[0], want)
	}
}

func TestBinningScalesTheGeometry(t *testing.T) {
	m := sloped(1)
	m.Fresnel, m.PixelSizes, m.Camera.Bin = []fresnel.Number{{X: 0.01, Y: 0.02}}, []float64{1e-6}, 4
	view := load(t, m)
	if got := view.Problem.Fresnel[0]; got != (fresnel.Number{X: 0.16, Y: 0.32}) || view.PixelSize != 4e-6 {
		t.Errorf("the Fresnel number is %v, and the pixel %g m", got, view.PixelSize)
	}
}

func TestRegionIsCutAfterMagnificationsAreMatched(t *testing.T) {
	m := sloped(2)
	m.PixelSizes, m.Camera.Bin = []float64{1e-6, 1.25e-6}, 2
	whole := load(t, m).Problem
	m.Camera.Region = image.Rect(12, 8, 44, 32)
	for k, got := range load(t, m).Problem.Holograms {
		want := drawn(12, 16, func(row, col int) float32 { return whole.Holograms[k].Row(row + 4)[col+6] })
		wantFrame(t, "the hologram", got, want)
	}
}

func TestDistancesAreAlignedUnlessDeclined(t *testing.T) {
	for _, declined := range []bool{false, true} {
		m := sloped(2)
		if m.NoAlign = declined; (load(t, m).Shifts == nil) != declined {
			t.Errorf("NoAlign %t has the opposite effect", declined)
		}
	}
}

func TestEachDistanceTakesItsOwnDark(t *testing.T) {
	m, levels := sloped(2), []float32{100, 300}
	for _, level := range levels {
		m.Darks = append(m.Darks, beamline.Frames(drawn(48, 64, func(int, int) float32 { return level })))
	}
	for k, got := range load(t, m).Problem.Holograms {
		wantFrame(t, "the hologram", got, drawn(48, 64, func(row, col int) float32 { return slope(row, col) - levels[k] }))
	}
}
