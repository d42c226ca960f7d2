package figure

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

// These let package figure_test, which may import plate, look at the marks of plate's figures.
var (
	LayOut      = layOut
	CheckTidy   = checkTidy
	NoisyResult = noisyResult
	BytesOf     = bytesOf
)

func (p *Page) Labels() []string { return labelsOf(p.panels...) }

func (p *Page) Raster(panel int) (size vg.Point, limits Limits) {
	r := marksOf[raster](p.panels[panel])[0]
	return r.box.Size(), r.limits
}

// noisyResult has fringes, and counts that scatter about them as photons do.
func noisyResult(rows, cols, steps int) *holo.Result {
	rng := rand.New(rand.NewPCG(3, 4))
	phase, counts, model := data.NewFrame(rows, cols), data.NewFrame(rows, cols), data.NewFrame(rows, cols)
	for i := range phase.Pix {
		radius := math.Hypot(float64(i/cols-rows/2), float64(i%cols-cols/2))
		mean := 1000 + 500*math.Cos(radius*radius/300)*math.Exp(-radius/100)
		phase.Pix[i] = float32(math.Exp(-radius * radius / 900))
		model.Pix[i], counts.Pix[i] = float32(mean), float32(mean+math.Sqrt(mean)*rng.NormFloat64())
	}
	r := &holo.Result{Phase: phase, Counts: []data.Frame{counts}, Model: []data.Frame{model}, Converged: true}
	for i := range steps {
		r.Steps = append(r.Steps, holo.Step{Deviance: 0.95 + 80*math.Pow(0.5, float64(i))})
	}
	return r
}
