package holo

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestTurnsAreMendedByTheBeamAndTheSign(t *testing.T) {
	// A bar of 4 rad has unwrapped downwards, and the beam beyond it lies a turn too high.
	const side, bar = 32, 4
	for _, sign := range []Sign{Positive, Negative} {
		phase, want := data.NewFrame(side, side), data.NewFrame(side, side)
		for i := range phase.Pix {
			switch col := i % side; {
			case col >= 20:
				phase.Pix[i] = sign.factor() * 2 * math.Pi
			case col >= 12:
				phase.Pix[i], want.Pix[i] = sign.factor()*(bar-2*math.Pi), sign.factor()*bar
			}
		}
		mendTurns(phase, want, sign)
		if low, high := extent(difference(phase, want)); low < -1e-5 || high > 1e-5 {
			t.Errorf("%s: the phase is off by %g to %g", sign, low, high)
		}
	}
}

func TestOnlyALongWallOfStepsCounts(t *testing.T) {
	const side = 40
	for _, c := range []struct {
		size, want int
		height     float32
	}{{2, 0, 4}, {10, 39, 4}, {10, 39, -4}, {10, 0, 3}} {
		phase := data.NewFrame(side, side)
		for row := range c.size {
			fill(phase.Row(5 + row)[5:5+c.size], c.height)
		}
		if got := countSteps(phase, math.Pi); got != c.want {
			t.Errorf("%+v: %d steps", c, got)
		}
	}
}

func TestOnlyAPhaseIsSuspectedOfSlipping(t *testing.T) {
	for betaDelta, want := range map[float64]bool{0.1: true, math.Inf(1): false} {
		l := noisyLevel(t)
		l.setup.BetaDelta, l.measured.strength = betaDelta, 2*strongContrast
		v, err := l.view()
		if err != nil {
			t.Fatal(err)
		}
		cliff := data.NewFrame(l.setup.Rows, l.setup.Cols)
		fill(cliff.Pix[:len(cliff.Pix)/2], 4)
		j := &job{copies: 1, levels: []level{l}, settings: Settings{Method: IRNM}}
		faults := j.faults(&Result{Phase: cliff}, solution{view: v, finished: true})
		if suspected := j.mayHaveSlipped(scene{linear: cliff}); suspected != want || len(faults) > 0 != want {
			t.Errorf("β/δ = %g: suspected %v, faults %q", betaDelta, suspected, faults)
		}
	}
}
