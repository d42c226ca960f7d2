package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	dsp "github.com/mjibson/go-dsp/fft"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

func eachInstructionSet(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, set := range kernel.Supported() {
		kernel.With(set, func() { t.Run(set.String(), test) })
	}
}

func noise(n int) []float32 {
	rng, x := rand.New(rand.NewPCG(1, uint64(n))), make([]float32, n)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return x
}

func at(strip []float32, position, lane int) complex128 {
	return complex(float64(strip[position*Element+lane]), float64(strip[position*Element+Lanes+lane]))
}

func TestSizeIsTheNextSmoothMultipleOf16(t *testing.T) {
	for n, want := range map[int]int{0: 16, 16: 16, 17: 32, 97: 128, 762: 768, 769: 800, 2049: 2160} {
		if got := Size(n); got != want {
			t.Errorf("Size(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestEveryLengthAgainstGoDSP(t *testing.T) {
	eachInstructionSet(t, func(t *testing.T) {
		for n := 16; n <= 4096; n = Size(n + 1) {
			l, input := newLine(n), noise(n*Element)
			strip, lane := append([]float32(nil), input...), n/16%Lanes
			signal := make([]complex128, n)
			for i := range signal {
				signal[i] = at(strip, i, lane)
			}
			want := dsp.FFT(signal)
			l.transform(strip, forward, nil)
			for position, k := range l.frequency {
				if got := at(strip, position, lane); !(cmplx.Abs(got-want[(k+n)%n]) < 2e-6*math.Sqrt(float64(n))) {
					t.Fatalf("length %d, frequency %d: got %v, want %v", n, k, got, want[(k+n)%n])
				}
			}
			l.transform(strip, inverse, nil)
			for i, x := range input {
				if got := strip[i] / float32(n); !(math.Abs(float64(got-x)) < 3e-6) {
					t.Fatalf("length %d: value %d came back as %g, want %g", n, i, got, x)
				}
			}
		}
	})
}

// filtered multiplies the spectrum of an image by symbol, with go-dsp.
func filtered(rows, cols int, pixel, symbol func(row, col int) complex128) [][]complex128 {
	image := make([][]complex128, rows)
	for r := range image {
		for c := range cols {
			image[r] = append(image[r], pixel(r, c))
		}
	}
	spectrum := dsp.FFT2(image)
	for r := range rows {
		for c := range cols {
			spectrum[r][c] *= symbol((r+rows/2)%rows-rows/2, (c+cols/2)%cols-cols/2)
		}
	}
	return dsp.IFFT2(spectrum)
}

func TestSeparableAgainstGoDSP(t *testing.T) {
	const rows, cols, windowRows, windowCols = 48, 80, 37, 50
	across := func(f float64) complex128 { return cmplx.Rect(1+f, 40*f*f) }
	down := func(f float64) complex128 { return cmplx.Rect(1, 9*f) }
	bands := noise(2 * rows * cols)
	want := filtered(rows, cols,
		func(r, c int) complex128 { return at(bands, r/Lanes*cols+c, r%Lanes) },
		func(r, c int) complex128 { return down(float64(r)/rows) * across(float64(c)/cols) })
	eachInstructionSet(t, func(t *testing.T) {
		s, seen := NewSeparable(rows, cols, windowRows, windowCols, 1), 0
		s.Convolve(s.NewTransfer(across, down),
			func(_, band int, strip []float32) { copy(strip, bands[band*cols*Element:]) },
			func(_, index int, strip []float32) {
				for i := range len(strip) / 2 {
					r, lane := i/Lanes, i%Lanes
					if got := at(strip, r, lane); !(cmplx.Abs(got-want[r][index*Lanes+lane]) < 1e-5) {
						t.Fatalf("pixel (%d, %d) = %v, want %v", r, index*Lanes+lane, got, want[r][index*Lanes+lane])
					}
					seen++
				}
			})
		if seen != windowRows*Strips(windowCols)*Lanes {
			t.Errorf("saw %d pixels", seen)
		}
	})
}

func TestRealAgainstGoDSP(t *testing.T) {
	symbol := func(down, across int) float64 { return 1 / math.Sqrt(1+0.1*float64(down*down+3*across*across)) }
	eachInstructionSet(t, func(t *testing.T) {
		for _, shape := range [][2]int{{16, 16}, {48, 80}, {64, 32}, {400, 48}} {
			rows, cols := shape[0], shape[1]
			image := noise(rows * cols)
			want := filtered(rows, cols,
				func(r, c int) complex128 { return complex(float64(image[r*cols+c]), 0) },
				func(r, c int) complex128 { return complex(symbol(r, c), 0) })
			plan := NewReal(rows, cols, 0)
			plan.Filter(image, image, plan.NewSymbol(symbol))
			for i, got := range image {
				if w := real(want[i/cols][i%cols]); !(math.Abs(float64(got)-w) < 2e-6) {
					t.Fatalf("%v: pixel %d = %g, want %g", shape, i, got, w)
				}
			}
		}
	})
}

// BenchmarkPropagation times a whole grid going from memory through a
// separable chirp and back to memory. bench/fftw does the same with FFTW.
func BenchmarkPropagation(b *testing.B) {
	chirp := func(f float64) complex128 { return cmplx.Rect(1, -math.Pi*f*f/0.002) }
	for _, set := range kernel.Supported() {
		for _, n := range []int{768, 1024, 2048, 3072} {
			b.Run(fmt.Sprintf("%v/%d", set, n), func(b *testing.B) {
				s, wave := NewSeparable(n, n, n, n, 2), kernel.Alloc(2*n*n)
				copy(wave, noise(2*n*n))
				transfer := s.NewTransfer(chirp, chirp)
				fill := func(_, i int, strip []float32) { copy(strip, wave[i*n*Element:]) }
				read := func(_, i int, strip []float32) { copy(wave[i*n*Element:], strip) }
				kernel.With(set, func() {
					for b.Loop() {
						s.Convolve(transfer, fill, read)
					}
				})
			})
		}
	}
}
