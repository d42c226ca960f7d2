package exitwave

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/phantom"
)

func TestUnwrapRestoresManyTurnsAroundADarkPoint(t *testing.T) {
	const rows, cols = 60, 70
	w, want := &Wave{rows: rows, cols: cols, parts: make([]float32, 2*rows*cols)}, make([]float64, rows*cols)
	for i := range want {
		// The bump covers the corner from which the unwrapping starts.
		down, across := (i/cols+rows/2)%rows-rows/2, (i%cols+cols/2)%cols-cols/2
		want[i] = 25 * math.Exp(-float64(down*down+across*across)/120)
		w.parts[i], w.parts[rows*cols+i] = float32(math.Cos(want[i])), float32(-math.Sin(want[i]))
	}
	const dark = 5*cols + 6
	w.parts[dark], w.parts[rows*cols+dark] = -0.01*w.parts[dark], -0.01*w.parts[rows*cols+dark]
	phase := make([]float32, rows*cols)
	w.Unwrap(phase, make([]float32, rows*cols))
	for i, got := range phase {
		if i != dark && math.Abs(float64(got)-want[i]) > 1e-3 {
			t.Fatalf("pixel %d is %g, want %g", i, got, want[i])
		}
	}
}

func TestRetrieveFindsAThickObject(t *testing.T) {
	const rows, cols = 150, 171
	numbers := []fresnel.Number{{X: 0.008, Y: 0.01}, fresnel.Isotropic(0.006)}
	sample, err := phantom.Simulate(phantom.Spec{Kind: phantom.Spheres, Rows: rows, Cols: cols, Peak: 9, Fresnel: numbers, Noiseless: true, Seed: 2})
	if err != nil {
		t.Fatal(err)
	}
	setup := fresnel.Setup{Rows: rows, Cols: cols, Numbers: numbers}
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		t.Fatal(err)
	}
	dataLen, gridLen := operator.Dims()
	modulus := make([]float32, dataLen)
	for k, hologram := range sample.Holograms {
		for i, intensity := range hologram.Pix {
			hologram.Pix[i] = float32(math.Sqrt(float64(intensity)))
		}
		operator.Pack(modulus, k, hologram.Pix, -1)
	}
	wave, err := Retrieve(t.Context(), setup, modulus, make([]float32, gridLen))
	if err != nil {
		t.Fatal(err)
	}
	phase := data.NewFrame(rows, cols)
	wave.Unwrap(phase.Pix, make([]float32, rows*cols))
	if e := phantom.Error(phase, sample.Truth); !(e < 0.1) {
		t.Errorf("the error is %.3f", e)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Retrieve(ctx, setup, modulus, make([]float32, gridLen)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
