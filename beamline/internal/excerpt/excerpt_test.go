package excerpt

import (
	"image"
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
