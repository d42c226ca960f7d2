package safecsv

import (
	"math"
	"strings"
	"testing"
)

func TestTextIsNeitherRunNorConverted(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", " @x": "' @x", "a;-b": "a;'-b", "007": "'007", "1/7": "'1/7", "φ (rad)": "φ (rad)", "\xff": "\uFFFD",
	} {
		if got := Text(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func TestWriteLeavesGapsEmpty(t *testing.T) {
	var got strings.Builder
	err := Write(&got, Column{"+a", []float64{-1e-5}}, Column{"b, c", []float64{math.NaN(), 2}})
	if want := "'+a,\"b, c\"\n-1e-05,\n,2\n"; err != nil || got.String() != want {
		t.Errorf("got %q, %v", got.String(), err)
	}
}
