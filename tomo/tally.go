package tomo

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// tallyBits resolve the photons of a pixel in a ledger, and leave room for billions of views.
const tallyBits = 30

// A tally adds up what some views at one distance say of the beam.
type tally struct {
	// wave is the beam's, where it stood for those views, and pull the derivative by it. Both are empty without one.
	wave, pull []float32
	// These data vectors hold the photons in the model, and those less the counted ones.
	expected, surplus []float32
	// all is the last three in one. ledger is its sum over a worker's epochs, in integers, so that their order does not matter.
	all    []float32
	ledger []int64
}

func newTally(pixels, waves int) tally {
	all := kernel.Alloc(2*pixels + waves)
	return tally{all: all, expected: all[:pixels], surplus: all[pixels : 2*pixels], pull: all[2*pixels:]}
}

func add(dst, x []float32) { kernel.Combine(dst, dst, x, 1, 1) }

// count follows differentiate.
func (t *tally) count(p *propagator) {
	add(t.pull, p.pull)
	kernel.Multiply(p.model, p.light, p.intensity)
	add(t.expected, p.model)
	kernel.Multiply(p.slope, p.slope, p.intensity)
	add(t.surplus, p.slope)
}

func (t *tally) enter(photons float64) {
	per, ledger := float32(1<<tallyBits/photons), t.ledger[:len(t.all)]
	for i, x := range t.all {
		ledger[i] += int64(x * per)
	}
}

// sumTallies sets each beam's sum from the ledgers of all workers and members, and clears those.
func (m *model) sumTallies() {
	for k, b := range m.beams {
		if b == nil {
			continue
		}
		total := m.propagators[0].tallies[k].ledger
		take := func(ledger []int64) {
			parallel.NewLoop(m.workers(), parallel.Chunk, func(_ *struct{}, lo, hi int) float64 {
				for i := lo; i < hi; i++ {
					total[i], ledger[i] = total[i]+ledger[i], 0
				}
				return 0
			}).Run(len(total), struct{}{})
		}
		for _, p := range m.propagators[1:] {
			take(p.tallies[k].ledger)
		}
		var theirs []int64
		m.share(func(c *codec) { arrays(c, total) }, func(c *codec, _ int) {
			if theirs == nil {
				theirs = make([]int64, len(total))
			}
			arrays(c, theirs)
			take(theirs)
		})
		for i, sum := range total {
			b.sum.all[i], total[i] = float32(float64(sum)*m.photons/(1<<tallyBits)), 0
		}
	}
}
