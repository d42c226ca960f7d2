package figure

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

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

func TestSummaryIsTheSamePNGOfTheStatedWidth(t *testing.T) {
	var first, second bytes.Buffer
	if err := errors.Join(Summary(&first, noisyResult(16, 200, 9), 1e-7), Summary(&second, noisyResult(16, 200, 9), 1e-7)); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Error("the same result gave different bytes")
	}
	img, err := png.Decode(&first)
	if err != nil {
		t.Fatal(err)
	}
	_, chunk, _ := bytes.Cut(second.Bytes(), []byte("pHYs"))
	if mm := 1000 * float64(img.Bounds().Dx()) / float64(binary.BigEndian.Uint32(chunk)); math.Abs(mm-float64(TwoColumns/vg.Millimeter)) > 0.2 {
		t.Errorf("the PNG prints %g mm wide", mm)
	}
}

func TestSummaryLabels(t *testing.T) {
	failed := noisyResult(100, 100, 3)
	failed.Converged = false
	failed.Steps[2].Deviance = math.NaN()
	for i := range failed.Phase.Pix {
		failed.Phase.Pix[i], failed.Model[0].Pix[i] = nan, nan
	}
	for _, c := range []struct {
		result    *holo.Result
		pixelSize float64
		want      []string
	}{
		{noisyResult(100, 100, 5), 1e-7, []string{"Hologram", "φ (rad)", "Residual", "Convergence", "2 µm"}},
		{noisyResult(100, 100, 0), 0, []string{"Distribution of the residual", "20 pixels"}},
		{failed, 0, []string{"Convergence (not reached)", "unmeasured"}},
	} {
		f, err := summary(c.result, c.pixelSize)
		if err != nil {
			t.Fatal(err)
		}
		got := labelsOf(layOut(t, f).panels...)
		for _, want := range c.want {
			if !slices.Contains(got, want) {
				t.Errorf("%q is not among %q", want, got)
			}
		}
	}
}

func TestResidualOfPhotonNoiseIsStandardNormal(t *testing.T) {
	r := noisyResult(300, 300, 0)
	for i := range 30000 {
		r.Counts[0].Pix[i] = nan
	}
	stairs := histogram(residual(r.Counts[0], r.Model[0]), Limits{-4, 4})
	for i := 0; i < len(stairs.X); i += 2 {
		from, to := stairs.X[i], stairs.X[i+1]
		if want := (math.Erf(to/math.Sqrt2) - math.Erf(from/math.Sqrt2)) / 2 / (to - from); math.Abs(stairs.Y[i]-want) > 0.02 {
			t.Errorf("density at %.2f is %.3f, want %.3f", from, stairs.Y[i], want)
		}
	}
}

func TestSummaryRefusesBrokenResults(t *testing.T) {
	mixed := noisyResult(8, 8, 1)
	mixed.Model[0] = data.NewFrame(4, 16)
	for i, r := range []*holo.Result{nil, {}, mixed} {
		if Summary(io.Discard, r, 0) == nil {
			t.Errorf("result %d was drawn", i)
		}
	}
}

func TestSummaryReportsAFailedWrite(t *testing.T) {
	_, closed := io.Pipe()
	if err := errors.Join(closed.Close(), Summary(closed, noisyResult(2, 64, 1), 0)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the writer's error", err)
	}
}

func BenchmarkSummary(b *testing.B) {
	for _, n := range []int{512, 2048} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			r := noisyResult(n, n, 12)
			for b.Loop() {
				if err := Summary(io.Discard, r, 1e-7); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
