package revision

import (
	"testing"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

func TestPresentSolverHasTodaysDefault(t *testing.T) {
	if got, want := Present.Solver().DefaultPenalty, options.Default().Penalty; got != want {
		t.Errorf("the table has %s, but the default is %s: append a revision", got, want)
	}
}

func TestEveryRevisionIsReadBackFromItsReport(t *testing.T) {
	for n := First; n <= Present+2; n++ {
		if got := OfReport(n.InReport(), n.Solver().SeeksEmptyBeam); got != n {
			t.Errorf("revision %d is read as %d", n, got)
		}
	}
}

func TestOnlyMistakenLightIsJudgedAgain(t *testing.T) {
	for _, c := range []struct {
		by          Number
		found, want holo.Light
	}{
		{First, holo.SmoothLight, holo.AutoLight},
		{First, holo.EvenLight, holo.EvenLight},
		{Present, holo.SmoothLight, holo.SmoothLight},
	} {
		if got := c.by.Light(c.found, holo.AutoLight); got != c.want {
			t.Errorf("revision %d found %s: got %s, want %s", c.by, c.found, got, c.want)
		}
	}
}
