package gather

import (
	"slices"
	"testing"
)

func TestAnglesSkipMissingFiles(t *testing.T) {
	got, err := AngleRange{0, 180}.spread(6, []int{0, 1, 2, 4, 5, 6})
	if err != nil || !slices.Equal(got, []float64{0, 30, 60, 120, 150, 180}) {
		t.Errorf("got %v, %v", got, err)
	}
}
