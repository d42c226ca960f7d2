package facility

import "testing"

func TestCropKeepsTheAxisOnItsColumn(t *testing.T) {
	// The axis is at 60 of 100 columns. From column 20 on it is at bin 20 of 30, which is 5 right of their middle.
	if got := *(Stage{Axis: new(10.0)}).Crop(100, 20, 2, 30).Axis; got != 5 {
		t.Errorf("the axis is %g bins from the middle, want 5", got)
	}
}
