package align

import (
	"fmt"
	"image"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
	"github.com/phaseret/phaseret/internal/phantom"
)

const side = 256

// balls is an object given by a formula, so that each distance samples it
// afresh and no interpolation enters the simulation.
func balls(y, x float64) float64 {
	sum := 0.0
	for _, b := range [...][3]float64{{-30, -25, 30}, {25, 35, 22}, {40, -30, 14}, {-35, 40, 10}, {5, 0, 7}, {-10, -45, 12}, {55, 5, 5}} {
		if squared := b[2]*b[2] - (y-b[0])*(y-b[0]) - (x-b[1])*(x-b[1]); squared > 0 {
			sum += math.Sqrt(squared) / 30
		}
	}
	return sum
}

// record returns the phase and the expected intensity on pixels of the given
// size, from a grid twice as fine and twice as wide.
func record(peak, number, pixel float64, shift Shift) (phase, intensity data.Frame) {
	const n = 4 * side
	position := func(i int) float64 { return (float64(i) - (n-1)/2.0) / 2 * pixel }
	frequency := func(i int) float64 { return 2 * float64((i+n/2)%n-n/2) / n }
	object := func(row, col int) float64 { return peak * balls(position(row)-shift.Down, position(col)-shift.Across) }
	plan, chirp := fourier.NewCmplxFFT(n), make([]complex128, n)
	for i := range chirp {
		chirp[i] = cmplx.Rect(1.0/n, -math.Pi*frequency(i)*frequency(i)/number)
	}
	// The chirp is separable and leaves the empty beam as it is, so only lines that differ from that need it.
	propagate := func(line []complex128) {
		if slices.ContainsFunc(line, func(x complex128) bool { return x != 0 }) {
			cmplxs.Mul(plan.Coefficients(line, line), chirp)
			plan.Sequence(line, line)
		}
	}
	columns, line := make([]complex128, 2*side*n), make([]complex128, n)
	for row := range n {
		for col := range line {
			line[col] = cmplx.Rect(1, -object(row, col)) - 1
		}
		propagate(line)
		for col, x := range line[side : 3*side] {
			columns[col*n+row] = x
		}
	}
	phase, intensity = data.NewFrame(side, side), data.NewFrame(side, side)
	for col := range 2 * side {
		column := columns[col*n:][:n]
		propagate(column)
		for row, x := range column[side : 3*side] {
			at, amplitude := row/2*side+col/2, cmplx.Abs(1+x)
			phase.Pix[at] += float32(object(side+row, side+col) / 4)
			intensity.Pix[at] += float32(amplitude * amplitude / 4)
		}
	}
	return phase, intensity
}

func TestConeBeam(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates and solves many holograms")
	}
	shifts := []Shift{{}, {Down: 3.3, Across: -5.6}, {Down: -7.45, Across: 2.2}, {Down: 4.8, Across: 9.5}}
	for _, c := range []struct {
		peak, photons, within float64
		pixels                []float64
	}{
		{0.3, 1000, 0.2, []float64{1, 1.05, 1.2, 1.5}},
		{4, 5000, 0.2, []float64{1, 1.05, 1.2, 1.5}},
		// Photon noise alone scatters these shifts by 0.08 pixel along each axis.
		{1, 20, 0.25, []float64{1, 1.05, 1.2, 1.5}},
		{1.5, 1000, 0.2, []float64{1, 0.95, 0.8, 0.67}},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			var p holo.Problem
			var truth data.Frame
			bestAlone := math.Inf(1)
			for k, pixel := range c.pixels {
				// With the detector far away, the source distance sets both pixel and defocus.
				number := 0.004 * pixel
				phase, frame := record(c.peak, number, pixel, shifts[k])
				source := rand.NewPCG(1, uint64(k))
				for i, x := range frame.Pix {
					frame.Pix[i] = float32(distuv.Poisson{Lambda: c.photons * float64(x), Src: source}.Rand())
				}
				p.Holograms, p.Fresnel = append(p.Holograms, frame), append(p.Fresnel, fresnel.Isotropic(number))
				bestAlone = min(bestAlone, phaseError(t, excerpt.Single(p, k, image.Rect(0, 0, side, side)), phase))
				if k == 0 {
					truth = phase
				}
			}
			result, err := Align(t.Context(), p, Options{PixelSizes: c.pixels, Register: true})
			if err != nil {
				t.Fatal(err)
			}
			worst := 0.0
			for k, got := range result.Shifts {
				worst = max(worst, math.Hypot(got.Down-shifts[k].Down, got.Across-shifts[k].Across))
			}
			together := phaseError(t, result.Problem, truth)
			t.Logf("shifts off by %.3f; error %.4f together, %.4f at best alone", worst, together, bestAlone)
			if worst > c.within || together >= bestAlone {
				t.Errorf("want shifts within %g pixel and a lower error together; shifts %v", c.within, result.Shifts)
			}
		})
	}
}

func phaseError(t *testing.T, p holo.Problem, truth data.Frame) float64 {
	t.Helper()
	result, err := holo.Reconstruct(t.Context(), p, holo.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return phantom.Error(result.Phase, truth)
}

func simulate(t *testing.T, kind phantom.Kind, peak, photons float64) holo.Problem {
	t.Helper()
	numbers := []fresnel.Number{fresnel.Isotropic(0.01), fresnel.Isotropic(0.007)}
	sample, err := phantom.Simulate(phantom.Spec{Kind: kind, Rows: 150, Cols: 171, Peak: peak, Fresnel: numbers, Photons: photons, Seed: 3})
	if err != nil {
		t.Fatal(err)
	}
	return holo.Problem{Holograms: sample.Holograms, Fresnel: numbers}
}

func TestAlignedFramesAreUntouched(t *testing.T) {
	for _, kind := range phantom.Kinds() {
		for _, c := range [][2]float64{{0.5, 1000}, {4, 5000}, {1, 20}} {
			p := simulate(t, kind, c[0], c[1])
			result, err := Align(t.Context(), p, Options{Register: true})
			if err != nil {
				t.Fatal(err)
			}
			if &result.Problem.Holograms[1].Pix[0] != &p.Holograms[1].Pix[0] || result.Problem.Gain != 0 {
				t.Errorf("%s %v was resampled: %v", kind, c, result.Shifts)
			}
		}
	}
}

func TestTubeIsShiftedOnlyAcrossItsAxis(t *testing.T) {
	moved := Shift{Down: 5, Across: -3} // at right angles to the tube of this seed
	p := simulate(t, phantom.Tube, 1, 20)
	frame := p.Holograms[1]
	p.Holograms[1] = placement{1, -moved.Down, -moved.Across}.resample(frame, image.Rect(0, 0, frame.Cols, frame.Rows), 1)
	result, err := Align(t.Context(), p, Options{Register: true})
	if err != nil {
		t.Fatal(err)
	}
	got := result.Shifts[1]
	if off := math.Hypot(got.Down-moved.Down, got.Across-moved.Across); !got.Applied || off > 0.3 {
		t.Errorf("got %v, which is %.2f pixels off", got, off)
	}
}

func TestEmptyFramesAreNotShifted(t *testing.T) {
	result, err := Align(t.Context(), simulate(t, phantom.Blocks, 1e-6, 100), Options{Register: true})
	if err != nil || len(result.Warnings) != 1 || result.Shifts[1] != (Shift{}) {
		t.Errorf("got %v, %q, %v; want no shift and a warning", result.Shifts, result.Warnings, err)
	}
}

func TestFineFringesSurvive(t *testing.T) {
	const n, frequency = 96, 0.36
	fringe := func(y, x float64) float64 { return 2 + math.Cos(2*math.Pi*frequency*x)*math.Cos(0.3*y) }
	frame := data.NewFrame(n, n)
	for i := range frame.Pix {
		frame.Pix[i] = float32(fringe(float64(i/n)-47.5, float64(i%n)-47.5))
	}
	window := image.Rect(20, 20, 70, 70)
	for i, got := range (placement{0.8, 1.5, -2.3}).resample(frame, window, 0).Pix {
		if want := fringe((float64(20+i/50)-47.5+1.5)*0.8, (float64(20+i%50)-47.5-2.3)*0.8); !(math.Abs(float64(got)-want) < 0.02) {
			t.Fatalf("pixel %d is %g, want %g", i, got, want)
		}
	}
}

func TestFlatsGapsAndPhotonsFollow(t *testing.T) {
	const n = 64
	flat := data.NewFrame(n, n)
	for i := range flat.Pix {
		flat.Pix[i] = float32(90 + 20*(i%2))
	}
	hologram := excerpt.Crop(flat, image.Rect(0, 0, n, n))
	hologram.Pix[40*n+40] = -1
	numbers := []fresnel.Number{fresnel.Isotropic(0.01), fresnel.Isotropic(0.01)}
	p := holo.Problem{Holograms: []data.Frame{flat, hologram}, Flats: []data.Frame{flat, flat}, Fresnel: numbers, Gain: 2}
	result, err := Align(t.Context(), p, Options{PixelSizes: []float64{2, 1}})
	if err != nil {
		t.Fatal(err)
	}
	q, seen := result.Problem, 0
	for i, x := range q.Holograms[1].Pix {
		if x >= 0 {
			seen++
			if math.Abs(float64(x/q.Flats[1].Pix[i])-1) > 1e-5 {
				t.Fatalf("pixel %d is %g but its flat %g", i, x, q.Flats[1].Pix[i])
			}
		}
	}
	if level := spectrum.Mean(q.Holograms[1].Pix); seen != n*n/4-1 || math.Abs(level-400) > 1 || q.Fresnel[1].X != 0.04 || q.Gain != 2 {
		t.Errorf("%d pixels of level %g, F = %v, gain %g; want the middle quarter less one, binned 2 × 2", seen, level, q.Fresnel[1], q.Gain)
	}
	if _, err := Align(t.Context(), p, Options{PixelSizes: []float64{1, 1000}}); err == nil || !strings.Contains(err.Error(), "magnification") {
		t.Errorf("a thousandfold magnification gave %v", err)
	}
}

func TestNoiseBlurIsThatOfTheSharpestDistance(t *testing.T) {
	frame, number := data.NewFrame(32, 32), fresnel.Isotropic(0.01)
	for i := range frame.Pix {
		frame.Pix[i] = 100
	}
	p := holo.Problem{Holograms: []data.Frame{frame, frame}, Fresnel: []fresnel.Number{number, number}, Gain: 2, Blur: 1, NoiseBlur: 1}
	for size, want := range map[float64]float64{0.5: 0.5, 1: 1, 2: 1} {
		result, err := Align(t.Context(), p, Options{PixelSizes: []float64{1, size}})
		if err != nil || result.Problem.NoiseBlur != want {
			t.Errorf("pixels of size %g: a noise blur of %g (%v), want %g", size, result.Problem.NoiseBlur, err, want)
		}
	}
}
