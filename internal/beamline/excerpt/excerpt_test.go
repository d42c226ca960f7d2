package excerpt

import (
	"image"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestBusiestFindsAnObjectOffCentre(t *testing.T) {
	frame := data.NewFrame(500, 600)
	frame.Row(400)[90] = 1
	if window := Busiest(frame, 128); !image.Pt(90, 400).In(window.Inset(16)) {
		t.Errorf("%v misses the object", window)
	}
}

func TestCropTakesColumnsFromXAndRowsFromY(t *testing.T) {
	frame := data.Frame{Rows: 3, Cols: 4, Pix: []float32{0, 1, 2, 3, 10, 11, 12, 13, 20, 21, 22, 23}}
	if got := Crop(frame, image.Rect(1, 2, 3, 3)); got.Rows != 1 || !slices.Equal(got.Pix, []float32{21, 22}) {
		t.Errorf("got %+v", got)
	}
}
